// Names and paths as values in a YAML file that is being written.
#ifndef KM_FORMATS_YAML_WRITER_H
#define KM_FORMATS_YAML_WRITER_H

#include "base/memory.h"

// Quotes whatever YAML might take for more than a word.
void km_yaml_put_value(km_buffer *text, const char *value);

// Relative to `home`, the file's folder, unless they share no folder. Both are as realpath() gives them.
void km_yaml_put_path(km_buffer *text, const char *home, const char *path);

#endif
