% With these the compiler keeps "if this holds, then that time difference" as it is, and asks for no converse.
predicate float_lin_le_imp(array[int] of float: weights, array[int] of var float: events, float: bound, var bool: when);
predicate float_lin_eq_imp(array[int] of float: weights, array[int] of var float: events, float: bound, var bool: when);
predicate float_le_imp(var float: earlier, var float: later, var bool: when);
predicate float_eq_imp(var float: first, var float: second, var bool: when);
