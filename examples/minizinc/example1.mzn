% Example 1 of Stephens's thesis: the twin of ../example1.yaml, with tasks c1 and c2 as 1 and 2.
include "riskbound.mzn";

var float: start;
var float: robot_done;
var float: person_starts;
var float: person_done;
var 1..2: R1 :: at(start);
var 1..2: H1 :: chance(1..2, [0.1, 0.9]) :: at(person_starts);

constraint H1 = 1 -> R1 = 1;
constraint R1 = 1 -> (robot_done - start >= 10 /\ robot_done - start <= 20);
constraint R1 = 2 -> (robot_done - start >= 2 /\ robot_done - start <= 4);
constraint person_starts >= robot_done;
constraint person_done - person_starts >= 2 /\ person_done - person_starts <= 4;
constraint person_done - start <= 10;

solve :: risk_bound(0.15) satisfy;
