# Copies a public header, and gives what stands between its includes and its last #endif C linkage
# in C++.
{ lines[NR] = $0 }
/^#define GRAZE_[A-Z0-9_]*_H$/ || /^#include/ { opening = NR }
/^#endif/ { closing = NR }

END {
  for (i = 1; i <= NR; i++) {
    if (i == closing) print "#ifdef __cplusplus\n}\n#endif\n"
    print lines[i]
    if (i == opening) print "\n#ifdef __cplusplus\nextern \"C\" {\n#endif"
  }
}
