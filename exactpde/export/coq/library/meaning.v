Set Warnings "-all".
From Coq Require Import Reals List.
From Coquelicot Require Import Coquelicot.
Import ListNotations.
Open Scope R_scope.

(* Derive f x is the derivative of f at x. It has a value even where f has no derivative, so the
   statement also says that the solution is smooth: near the point, its partial derivatives of
   all orders exist and are continuous. A point p has the coordinates p 0, p 1, and so on. *)
Definition point := fct_UniformSpace nat R_UniformSpace.
Definition coordinates (l : list R) : point := fun i => nth i l 0.
Definition moved (p : point) i (t : R) : point := fun j => if Nat.eqb j i then t else p j.
Fixpoint partial (axes : list nat) (f : point -> R) (p : point) : R :=
  match axes with [] => f p | i :: rest => Derive (fun t => partial rest f (moved p i t)) (p i) end.
Definition smooth_near (f : point -> R) (p : point) := locally p (fun q => forall axes,
  continuous (partial axes f) q /\ forall i, ex_derive (fun t => partial axes f (moved q i t)) (q i)).
Definition erf (x : R) : R := 2 / sqrt PI * RInt (fun t => exp (- t ^ 2)) 0 x.
