/* A threaded interpreter of RAM instructions, on programs/sums.ram. The argument is the input.
   Operands are decoded beforehand, and the accumulator stays in a register. */
#include "common.h"

#define REGISTERS 4096

enum { READ, WRITE, HALT, JGTZ, LOAD, LOAD_N, LOAD_AT, STORE, STORE_AT, ADD, SUB_N };

struct instruction { intptr_t code; int64_t operand; } program[] = {
    {READ, 1},
    {LOAD_N, 510}, {STORE, 2},
    {LOAD_AT, 2}, {ADD, 1}, {STORE_AT, 2}, {ADD, 3}, {STORE, 3},
    {LOAD, 2}, {SUB_N, 1}, {STORE, 2}, {SUB_N, 10}, {JGTZ, 3},
    {LOAD, 1}, {SUB_N, 1}, {STORE, 1}, {JGTZ, 1},
    {WRITE, 3}, {HALT, 0},
};

static int64_t registers[REGISTERS];

#define GO(target) do { at = (target); REQUIRE(left--); goto *(void *)at->code; } while (0)
#define NAMED registers[at->operand]

int main(int count, char **arguments) {
    static void *const labels[] = {
        &&read, &&write, &&halt, &&jgtz, &&load, &&load_n, &&load_at, &&store, &&store_at, &&add, &&sub_n,
    };
    REQUIRE(count == 2);
    for (size_t n = 0; n < sizeof program / sizeof *program; n++)
        program[n].code = (intptr_t)labels[program[n].code];
    int64_t limit = no_limit, left = limit, accumulator = 0, written = 0;
    const struct instruction *at;
    GO(program);
read: NAMED = atoll(arguments[1]); GO(at + 1);
write: printf("/output/%ld %ld\n", (long)written++, (long)NAMED); GO(at + 1);
jgtz: if (accumulator > 0) GO(program + at->operand); GO(at + 1);
load: accumulator = NAMED; GO(at + 1);
load_n: accumulator = at->operand; GO(at + 1);
load_at:
    REQUIRE((uint64_t)NAMED < REGISTERS);
    if (NAMED) accumulator = registers[NAMED];
    GO(at + 1);
store: NAMED = accumulator; GO(at + 1);
store_at: REQUIRE((uint64_t)NAMED < REGISTERS); registers[NAMED] = accumulator; GO(at + 1);
add: REQUIRE(!__builtin_add_overflow(accumulator, NAMED, &accumulator)); GO(at + 1);
sub_n: REQUIRE(!__builtin_sub_overflow(accumulator, at->operand, &accumulator)); GO(at + 1);
halt: printf("/steps %ld\n", (long)(limit - left));
}
