# The PVH boot protocol: the loader finds this note and jumps to `boot` in 32-bit protected mode.
.section .note.pvh, "a", @note
.balign 4
    .long 4, 4, 18              # name size, value size, XEN_ELFNOTE_PHYS32_ENTRY
    .asciz "Xen"
    .long boot, 0

.section .text.boot, "ax"
.code32
.global boot
boot:
    mov $top_table, %eax
    mov %eax, %cr3
    mov $0x20, %eax             # physical address extension
    mov %eax, %cr4
    mov $0xc0000080, %ecx       # EFER
    rdmsr
    or $0x100, %eax             # long mode
    wrmsr
    mov $0x80000001, %eax       # paging and protection
    mov %eax, %cr0
    lgdt segments_pointer
    ljmp $8, $long_mode
.code64
long_mode:
    mov $stack_top, %esp
    call kernel_main

# The first 16 MiB map onto themselves, in pages of 2 MiB.
.section .data.boot, "aw"
.balign 4096
top_table:
    .quad middle_table + 3      # present, writable
.balign 4096
middle_table:
    .quad page_table + 3
.balign 4096
page_table:
.irp page, 0, 1, 2, 3, 4, 5, 6, 7
    .quad (\page << 21) + 0x83  # present, writable, large
.endr
.balign 4096

segments:
    .quad 0
    .quad 0x00af9b000000ffff    # 64-bit code
segments_pointer:
    .word segments_pointer - segments - 1
    .long segments
