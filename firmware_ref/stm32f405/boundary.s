/* Linked between the agent and the filters. These start on a flash line of their own, so that
 * their cycles do not move when the agent or the board's code grows. */
    .section .text.hil_boundary, "ax", %progbits
    .balign 16
    .space 16

    .section .rodata.hil_boundary, "a", %progbits
    .balign 16
    .space 16
