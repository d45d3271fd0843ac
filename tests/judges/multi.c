/* Copies /data from plain.h5 to a file of the multi driver, which h5py does not offer.
 *
 *     multi earliest|v110
 *
 * The argument is the format's version, and the name that the new files share. */

#include <hdf5.h>
#include <string.h>

int main(int count, char **arguments) {
    if (count != 2) return 2;
    hid_t access = H5Pcreate(H5P_FILE_ACCESS);
    H5Pset_fapl_multi(access, NULL, NULL, NULL, NULL, 1);
    if (strcmp(arguments[1], "v110") == 0) H5Pset_libver_bounds(access, H5F_LIBVER_V110, H5F_LIBVER_V110);
    hid_t file = H5Fcreate(arguments[1], H5F_ACC_TRUNC, H5P_DEFAULT, access);
    hid_t plain = H5Fopen("plain.h5", H5F_ACC_RDONLY, H5P_DEFAULT);
    return H5Ocopy(plain, "data", file, "data", H5P_DEFAULT, H5P_DEFAULT) < 0 || H5Fclose(file) < 0;
}
