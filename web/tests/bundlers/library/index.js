export * from "h5img";
