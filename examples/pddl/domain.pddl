(define (domain commute)
  (:requirements :typing :durative-actions :negative-preconditions)
  (:types bicycle car - vehicle)
  (:predicates (firm-tyres ?b - bicycle) (has-keys ?c - car) (at-home) (at-work))
  (:durative-action pump
    :parameters (?b - bicycle)
    :duration (= ?duration 5)
    :condition (over all (at-home))
    :effect (at end (firm-tyres ?b)))
  (:durative-action fetch-keys
    :parameters (?c - car)
    :duration (= ?duration 4)
    :condition (over all (at-home))
    :effect (at end (has-keys ?c)))
  (:durative-action cycle
    :parameters (?b - bicycle)
    :duration (and (>= ?duration 20) (<= ?duration 25))
    :condition (and (at start (at-home)) (over all (firm-tyres ?b)))
    :effect (and (at start (not (at-home))) (at end (at-work))))
  (:durative-action drive
    :parameters (?c - car)
    :duration (and (>= ?duration 15) (<= ?duration 20))
    :condition (and (at start (at-home)) (at start (has-keys ?c)))
    :effect (and (at start (not (at-home))) (at end (at-work)))))
