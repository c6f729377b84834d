(* ---- Formulas as data, and their values ---- *)
From Coq Require Import QArith Qreals Lra FunctionalExtensionality.
Close Scope Q_scope.

Inductive function := Inv | Exp | Ln | Sqrt | Sin | Cos | Atan | Erf.
Inductive term :=
  | Int (n : Z) | Pi | Par (i : nat) | Var (i : nat)
  | Add (a b : term) | Mul (a b : term) | Neg (a : term) | Pow (a : term) (n : nat)
  | Call (f : function) (a : term)
  | Diff (i : nat) (a : term)
  | At (i : nat) (a b : term). (* a, with b in place of the variable i *)
Definition Sub a b := Add a (Neg b).
Definition Div a b := Mul a (Call Inv b).

Definition call f : R -> R :=
  match f with
  | Inv => Rinv | Exp => exp | Ln => ln | Sqrt => sqrt
  | Sin => sin | Cos => cos | Atan => atan | Erf => erf
  end.

(* The value for the parameters k at the point p. It unfolds to the text of the statement. *)
Fixpoint value (k : point) (e : term) (p : point) : R :=
  match e with
  | Int n => IZR n | Pi => PI | Par i => k i | Var i => p i
  | Add a b => value k a p + value k b p
  | Mul a b => value k a p * value k b p
  | Neg a => - value k a p
  | Pow a n => value k a p ^ n
  | Call f a => call f (value k a p)
  | Diff i a => Derive (fun t => value k a (moved p i t)) (p i)
  | At i a b => value k a (moved p i (value k b p))
  end.

Scheme Equality for function.

(* A test for equal terms without Diff and At. *)
Fixpoint same (e e' : term) : bool :=
  match e, e' with
  | Int m, Int n => Z.eqb m n
  | Pi, Pi => true
  | Par i, Par j | Var i, Var j => Nat.eqb i j
  | Add a b, Add c d | Mul a b, Mul c d => if same a c then same b d else false
  | Neg a, Neg b => same a b
  | Pow a m, Pow b n => if Nat.eqb m n then same a b else false
  | Call f a, Call g b => if function_beq f g then same a b else false
  | _, _ => false
  end.

Lemma same_eq e : forall e', same e e' = true -> e = e'.
Proof.
  induction e; intros [] H; try discriminate H; simpl in H; try apply andb_prop in H as [];
    f_equal; auto using internal_function_dec_bl, beq_nat_true. now apply Z.eqb_eq.
Qed.

Fixpoint all {A} (P : A -> Prop) (l : list A) : Prop :=
  match l with [] => True | a :: rest => P a /\ all P rest end.

Lemma all_app {A} (P : A -> Prop) l m : all P (l ++ m) -> all P l /\ all P m.
Proof. induction l; simpl; tauto. Qed.

