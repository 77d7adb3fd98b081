% The annotations by which a MiniZinc model speaks to riskbound. On an array, each applies to every element.

% A chance variable. The compiler narrows declared domains, so the full one is repeated here.
function ann: chance(set of int: domain, array[int] of float: probabilities) =
  trace_stdout("% chance\n", drawn_from(domain, probabilities));
% The compiler can drop a variable with its annotations; counting the traces reveals that.
annotation drawn_from(set of int: domain, array[int] of float: probabilities);
% With `given`, the probabilities are one row for each value of the parent. An array has a parent for each element.
annotation given(var int: parent, set of int: parent_domain);
annotation given(array[int] of var int: parents, set of int: parent_domain);
annotation hidden;

% The order: by rising turn if any variable has one, else inferred from events, else as declared.
annotation turn(int: number);
annotation turn(array[int] of int: numbers);
annotation at(var float: event);

% On the solve item.
annotation risk_bound(float: greatest_risk);
