/* Writes a file with a metadata cache image, which h5py cannot, and an image of 1 2 3 4 at /image. */

#include <hdf5.h>
#include <hdf5_hl.h>

int main(int argc, char **argv) {
    H5AC_cache_image_config_t config = {
        .version = H5AC__CURR_CACHE_IMAGE_CONFIG_VERSION,
        .generate_image = 1,
        .entry_ageout = H5AC__CACHE_IMAGE__ENTRY_AGEOUT__NONE,
    };
    const unsigned char samples[] = {1, 2, 3, 4};
    hid_t access = H5Pcreate(H5P_FILE_ACCESS);
    if (argc != 2 || H5Pset_libver_bounds(access, H5F_LIBVER_LATEST, H5F_LIBVER_LATEST) < 0 ||
        H5Pset_mdc_image_config(access, &config) < 0) {
        return 1;
    }
    hid_t file = H5Fcreate(argv[1], H5F_ACC_TRUNC, H5P_DEFAULT, access);
    return H5IMmake_image_8bit(file, "image", 2, 2, samples) < 0 || H5Fclose(file) < 0;
}
