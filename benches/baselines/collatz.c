/* The algorithm of models/collatz.ron. The argument is n. */
#include "common.h"

int main(int count, char **arguments) {
    REQUIRE(count == 2);
    uint64_t n = atoll(arguments[1]), limit = no_limit, steps = 0, best = 1, longest = 0;
    for (uint64_t start = 1; start < n; start++) {
        uint64_t length = 0;
        for (uint64_t x = start; x != 1; length++) {
            REQUIRE(steps++ < limit);
            REQUIRE(x <= (UINT64_MAX - 1) / 3);
            /* Parity is hard to predict, so both sides are computed and there is no branch. */
            uint64_t odd = -(x & 1);
            x = ((3 * x + 1) & odd) | (x / 2 & ~odd);
        }
        REQUIRE(steps++ < limit);
        if (length > longest) longest = length, best = start;
    }
    printf("/steps %lu\n/state/best %lu\n/state/longest %lu\n", steps, best, longest);
}
