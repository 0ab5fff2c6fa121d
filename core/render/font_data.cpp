// Builds the font's file into the program as read-only data, which takes no memory until it is
// read.
asm(".pushsection .rodata.isofront_font, \"a\"\n"
    ".balign 4096\n"
    ".globl isofront_font\n"
    ".hidden isofront_font\n"
    "isofront_font:\n"
    ".incbin \"" ISOFRONT_FONT_FILE
    "\"\n"
    ".popsection\n");
