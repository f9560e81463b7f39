// Finding a file that another one names. The name was often written on another machine.
#ifndef KM_FORMATS_NAMED_FILE_H
#define KM_FORMATS_NAMED_FILE_H

// Looks from the folder of `referrer` for `name`, then for its last part alone, there and in "textures".
// Quotes, backslashes and the case of ASCII letters do not matter, and the name may be in Windows-1252. NULL
// if there is no such file; else released with free().
char *km_find_named_file(const char *referrer, const char *name);

#endif
