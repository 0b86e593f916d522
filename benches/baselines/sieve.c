/* The algorithm of models/sieve.ron, a byte for each cell. The argument is n. */
#include "common.h"

int main(int count, char **arguments) {
    REQUIRE(count == 2);
    int64_t n = atoll(arguments[1]), limit = no_limit, steps = 0, primes = 0;
    uint8_t *crossed = calloc(n, 1);
    REQUIRE(crossed);
    for (int64_t p = 2, m; p < n; p++) {
        REQUIRE(steps++ < limit);
        if (crossed[p]) continue;
        primes++;
        REQUIRE(!__builtin_mul_overflow(p, p, &m));
        while (m < n) {
            REQUIRE(steps++ < limit);
            crossed[m] = 1;
            REQUIRE(!__builtin_add_overflow(m, p, &m));
        }
        REQUIRE(steps++ < limit);
    }
    printf("/steps %ld\n/state/primes %ld\n", (long)steps, (long)primes);
}
