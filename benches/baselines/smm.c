/* A threaded interpreter of pointer-machine instructions, on programs/counter.smm. The argument
   is the input. Paths are decoded beforehand. */
#include "common.h"

enum { H = 1, C, N, B, DIRECTIONS };
enum { INPUT, GOTO, NEW, SET, IF, HALT };

struct node { struct node *to[DIRECTIONS]; };

/* A path ends at its first 0. */
struct instruction { intptr_t code; uint8_t left[4], right[4]; int32_t target[2]; } program[] = {
    {INPUT, .target = {2, 2}},
    {GOTO, .target = {5}},
    {NEW, {C}},
    {SET, {C, B}, {C}},
    {GOTO, .target = {0}},
    {SET, {H}, {C}},
    {SET, {C}, {H}},
    {IF, {C}, {0}, {14}},
    {IF, {C, B}, {C}, {12}},
    {SET, {C, B}, {C}},
    {SET, {C}, {C, N}},
    {GOTO, .target = {7}},
    {SET, {C, B}, {0}},
    {GOTO, .target = {6}},
    {HALT},
};

static inline struct node *follow(struct node *node, const uint8_t *path) {
    while (*path) node = node->to[*path++];
    return node;
}

/* The pointer that a path names; the centre itself for the empty one. */
static inline struct node **pointer(struct node **centre, const uint8_t *path) {
    while (*path) centre = &(*centre)->to[*path++];
    return centre;
}

static struct node *new_node(struct node *target) {
    struct node *node = malloc(sizeof *node);
    REQUIRE(node);
    for (int way = 0; way < DIRECTIONS; way++) node->to[way] = target ? target : node;
    return node;
}

#define GO(target) do { at = (target); REQUIRE(left--); goto *(void *)at->code; } while (0)

int main(int count, char **arguments) {
    static void *const labels[] = {&&input, &&jump, &&make, &&set, &&test, &&halt};
    REQUIRE(count == 2);
    for (size_t n = 0; n < sizeof program / sizeof *program; n++)
        program[n].code = (intptr_t)labels[program[n].code];
    const char *bits = arguments[1];
    int64_t limit = no_limit, left = limit;
    struct node *centre = new_node(NULL);
    const struct instruction *at;
    GO(program);
input: if (*bits) GO(program + at->target[*bits++ == '1']); GO(at + 1);
jump: GO(program + at->target[0]);
make: *pointer(&centre, at->left) = new_node(follow(centre, at->left)); GO(at + 1);
set: *pointer(&centre, at->left) = follow(centre, at->right); GO(at + 1);
test:
    if (follow(centre, at->left) == follow(centre, at->right)) GO(program + at->target[0]);
    GO(at + 1);
halt: printf("/steps %ld\n", (long)(limit - left));
}
