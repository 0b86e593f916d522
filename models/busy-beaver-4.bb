# Allen Brady's champion among the machines of four states and two letters.
# From the blank tape it halts after 107 steps and leaves 13 ones.
1RB1LB_1LA0LC_1RZ1LD_1RD0RA

# ema-test: (outcome: accepted, steps: 107, tape: "10111111111111")
