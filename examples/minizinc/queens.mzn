% Stochastic queens: the twin of ../queens.yaml. The person has the even rows and the robot the odd ones.
include "alldifferent.mzn";
include "riskbound.mzn";

int: n;
array[int] of float: opening;
set of int: Column = 0..n - 1;
set of int: Reply = 1..(n - 1) div 2;

function float: avoiding(int: queen, int: column) =
    bool2int(abs(column - queen) > 1) / sum(other in Column)(abs(other - queen) > 1);

var Column: first :: chance(Column, opening) :: turn(0);
array[1..n div 2] of var Column: robot :: turn([2 * k - 1 | k in 1..n div 2]);
array[Reply] of var Column: person
    :: chance(Column, [avoiding(queen, column) | queen, column in Column])
    :: given([robot[k] | k in Reply], Column)
    :: turn([2 * k | k in Reply]);

function var int: queen(int: row) =
    if row = 0 then first elseif row mod 2 = 1 then robot[(row + 1) div 2] else person[row div 2] endif;

constraint forall(slope in -1..1)(alldifferent([queen(row) + slope * row | row in 0..n - 1]));

solve satisfy;
