/* Reads or writes an image through libhdf5's own image API.
 *
 *     h5im read FILE PATH     prints what H5IM finds, one item a line
 *     h5im write FILE         makes /indexed with two palettes, /pixels and /planes
 */
#include <hdf5.h>
#include <hdf5_hl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define MUST(call)                                 \
    if ((call) < 0) {                              \
        fprintf(stderr, "%s failed\n", #call);     \
        exit(1);                                   \
    }

static void print_bytes(const char *name, const unsigned char *bytes, size_t count) {
    printf("%s ", name);
    for (size_t at = 0; at < count; at++) printf("%02x", bytes[at]);
    printf("\n");
}

static void read_image(hid_t file, const char *path) {
    hsize_t width, height, planes, shape[2];
    hssize_t palettes;
    char interlace[32] = "none";
    printf("is_image %d\n", H5IMis_image(file, path));
    MUST(H5IMget_image_info(file, path, &width, &height, &planes, interlace, &palettes));
    printf("info %llu %llu %llu %s\n", (unsigned long long)width, (unsigned long long)height,
           (unsigned long long)planes, interlace);
    unsigned char *bytes = malloc(width * height * planes);
    MUST(H5IMread_image(file, path, bytes));
    print_bytes("samples", bytes, width * height * planes);

    MUST(H5IMget_npalettes(file, path, &palettes));
    for (int index = 0; index < palettes; index++) {
        MUST(H5IMget_palette_info(file, path, index, shape));
        bytes = realloc(bytes, shape[0] * shape[1] * sizeof(double));
        MUST(H5IMget_palette(file, path, index, bytes));
        print_bytes("palette", bytes, shape[0] * shape[1]);
    }
    free(bytes);
}

static void write_images(hid_t file) {
    const unsigned char indices[] = {0, 1, 1, 0, 1, 0}, samples[] = {1, 2, 3, 4, 5, 6};
    const unsigned char first[] = {10, 20, 30, 40, 50, 60}, second[] = {255, 0, 0, 0, 0, 255};
    const hsize_t shape[] = {2, 3};
    MUST(H5IMmake_image_8bit(file, "indexed", 3, 2, indices));
    MUST(H5IMmake_palette(file, "first", shape, first));
    MUST(H5IMmake_palette(file, "second", shape, second));
    MUST(H5IMlink_palette(file, "indexed", "first"));
    MUST(H5IMlink_palette(file, "indexed", "second"));
    MUST(H5IMmake_image_24bit(file, "pixels", 2, 1, "INTERLACE_PIXEL", samples));
    MUST(H5IMmake_image_24bit(file, "planes", 2, 1, "INTERLACE_PLANE", samples));
}

int main(int count, char **words) {
    hid_t file;
    if (count == 4 && !strcmp(words[1], "read")) {
        MUST(file = H5Fopen(words[2], H5F_ACC_RDONLY, H5P_DEFAULT));
        read_image(file, words[3]);
    } else if (count == 3 && !strcmp(words[1], "write")) {
        MUST(file = H5Fcreate(words[2], H5F_ACC_EXCL, H5P_DEFAULT, H5P_DEFAULT));
        write_images(file);
    } else {
        return 2;
    }
    MUST(H5Fclose(file));
    return 0;
}
