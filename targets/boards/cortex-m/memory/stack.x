/* The stack lies below the statics, so that an overflow runs off RAM and not into the graph. */
_stack_start = ORIGIN(STACK) + LENGTH(STACK);
_stack_end = ORIGIN(STACK);
