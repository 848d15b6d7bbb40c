/*
 * A stack machine whose values are libarc's. Its stack and each call's locals are arrays, so the
 * machine never works out when a value is dead. The program checks its own results.
 */
#include <arc.h>

#include <string.h>

#include "check.h"

enum opcode {
    PUSH_INTEGER, /* pushes `number` */
    PUSH_STRING,  /* pushes `text` */
    PUSH_ARRAY,   /* pushes an empty array */
    PUSH_LOCAL,   /* pushes the local at index `number` */
    ADD,          /* replaces two values with their sum */
    APPEND,       /* pops a value onto the end of the array below it */
    NEW_TICKET,   /* replaces a value with a ticket that holds it */
    CALL,         /* runs `callee`, with the top `number` values as its locals */
    RETURN
};

struct instruction {
    enum opcode opcode;
    int32_t number;
    const char *text;
    const struct instruction *callee;
};

/* A class of the machine's own. The library releases `holder` after the destructor has run. */
struct ticket {
    void *holder;
};

static size_t tickets_destroyed;

static void destroy_ticket(void *object)
{
    const struct ticket *ticket = object;
    printf("The ticket of %s is destroyed.\n", arc_as_string(ticket->holder));
    tickets_destroyed++;
}

static const arc_type ticket_type = {
    .name = "ticket",
    .size = sizeof(struct ticket),
    .destroy = destroy_ticket,
    .fields = ARC_FIELDS(ARC_REF(struct ticket, holder)),
};

/* Consumes `value`, so a constructor's result can be passed straight in. */
static void push(arc_value *stack, void *value)
{
    check(arc_array_push(stack, value), "an instruction gives a value");
    arc_release(value);
}

/* The result is owned. */
static void *pop(arc_value *stack)
{
    void *value = arc_array_pop(stack);
    check(value, "the stack holds an operand");
    return value;
}

/* NOLINTNEXTLINE(misc-no-recursion): as deep as the program's calls, which is two here. */
static void call(arc_value *stack, const struct instruction *code, size_t argument_count)
{
    /* The locals retain the arguments, and are released on return. */
    ARC_AUTO arc_value *locals = arc_new_array(argument_count);
    check(locals, "there is memory for the locals");
    for (size_t i = argument_count; i > 0; i--) {
        ARC_AUTO void *argument = pop(stack);
        check(arc_array_set(locals, i - 1, argument), "an argument becomes a local");
    }
    for (;; code++) {
        switch (code->opcode) {
        case PUSH_INTEGER:
            push(stack, arc_int32(code->number));
            break;
        case PUSH_STRING:
            push(stack, arc_intern(code->text, strlen(code->text)));
            break;
        case PUSH_ARRAY:
            push(stack, arc_new_array(0));
            break;
        case PUSH_LOCAL:
            push(stack, arc_array_get(locals, (size_t)code->number));
            break;
        case ADD: {
            ARC_AUTO arc_value *right = pop(stack);
            ARC_AUTO arc_value *left = pop(stack);
            push(stack, arc_add(left, right));
            break;
        }
        case APPEND: {
            ARC_AUTO void *element = pop(stack);
            arc_value *array = pop(stack);
            check(arc_array_push(array, element), "APPEND finds an array");
            push(stack, array);
            break;
        }
        case NEW_TICKET: {
            struct ticket *ticket = arc_new(&ticket_type);
            check(ticket, "there is memory for a ticket");
            ticket->holder = pop(stack);
            push(stack, ticket);
            break;
        }
        case CALL:
            call(stack, code->callee, (size_t)code->number);
            break;
        case RETURN:
            return;
        }
    }
}

/* twice(x) = x + x */
static const struct instruction twice[] = {
    {PUSH_LOCAL, .number = 0},
    {PUSH_LOCAL, .number = 0},
    {.opcode = ADD},
    {.opcode = RETURN},
};

/* first(x, y) = x */
static const struct instruction first[] = {{PUSH_LOCAL, .number = 0}, {.opcode = RETURN}};

/* clang-format off */
static const struct instruction program[] = {
    {.opcode = PUSH_ARRAY},
    /* twice(21) */
    {PUSH_INTEGER, .number = 21}, {CALL, .number = 1, .callee = twice}, {.opcode = APPEND},
    /* twice("ab") */
    {PUSH_STRING, .text = "ab"}, {CALL, .number = 1, .callee = twice}, {.opcode = APPEND},
    /* first(ticket("the winner"), ticket("the loser")) */
    {PUSH_STRING, .text = "the winner"}, {.opcode = NEW_TICKET},
    {PUSH_STRING, .text = "the loser"}, {.opcode = NEW_TICKET},
    {CALL, .number = 2, .callee = first}, {.opcode = APPEND},
    {.opcode = RETURN},
};
/* clang-format on */

int main(void)
{
    arc_value *stack = arc_new_array(0);
    check(stack, "there is memory for the stack");
    call(stack, program, 0);

    char text[64];
    arc_format(text, sizeof text, stack);
    printf("The stack is %s.\n", text);
    check(strcmp(text, "[[42, \"abab\", <ticket>]]") == 0, "the program leaves its three results");

    check(tickets_destroyed == 1, "only the returned ticket outlives the call");

    arc_release(stack);
    check(tickets_destroyed == 2, "the other ticket dies with the stack");
    check(arc_live_objects() == 0, "nothing is left alive");
    return EXIT_SUCCESS;
}
