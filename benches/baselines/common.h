/* What the baselines share. Each prints lines of a JSON pointer into the result of `ema run`, and
   the value that belongs there. One that would pass a bound or overflow ends with code 2. */
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define RARELY(test) __builtin_expect(!!(test), 0)
#define REQUIRE(test) do { if (RARELY(!(test))) exit(2); } while (0)

/* A step limit that the compiler cannot see through. */
static volatile int64_t no_limit = INT64_MAX;

/* A tape is this long from the start, and takes memory only where it is used. */
#define TAPE ((int64_t)1 << 29)

static inline uint8_t *new_tape(void) {
    uint8_t *tape = calloc(TAPE, 1);
    REQUIRE(tape);
    return tape;
}

/* A long stretch of blanks on each side is taken for the end, so that printing costs next to
   nothing. If that were wrong, the count would differ from the one that `ema` gives. */
static inline void print_tape(int number, const uint8_t *tape, const uint8_t *head) {
    long nonblank = 0;
    for (int way = -1; way <= 1; way += 2) {
        const uint8_t *cell = tape + TAPE / 2 - (way < 0);
        for (int blanks = 0; blanks < 100000 && cell >= tape && cell < tape + TAPE; cell += way) {
            nonblank += *cell != 0;
            blanks = *cell ? 0 : blanks + 1;
        }
    }
    printf("/tapes/%d/head %ld\n", number, (long)(head - tape - TAPE / 2));
    printf("/tapes/%d/nonblank %ld\n", number, nonblank);
}
