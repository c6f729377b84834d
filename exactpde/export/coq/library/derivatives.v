(* ---- Differentiation by rules, which is shown to agree with Derive ---- *)
Definition is_zero e := match e with Int Z0 => true | _ => false end.
Definition sum a b := if is_zero a then b else if is_zero b then a else Add a b.
Definition product a b := if is_zero a then a else if is_zero b then b else Mul a b.

Definition slope f a :=
  match f with
  | Inv => Neg (Pow (Call Inv a) 2)
  | Exp => Call Exp a
  | Ln => Call Inv a
  | Sqrt => Div (Call Inv (Call Sqrt a)) (Int 2)
  | Sin => Call Cos a
  | Cos => Neg (Call Sin a)
  | Atan => Call Inv (Add (Int 1) (Pow a 2))
  | Erf => Mul (Div (Int 2) (Call Sqrt Pi)) (Call Exp (Neg (Pow a 2)))
  end.

Fixpoint derivative i e :=
  match e with
  | Var j => Int (if Nat.eqb j i then 1 else 0)
  | Add a b => sum (derivative i a) (derivative i b)
  | Mul a b => sum (product (derivative i a) b) (product a (derivative i b))
  | Neg a => product (Int (-1)) (derivative i a)
  | Pow a n => product (derivative i a) (Mul (Int (Z.of_nat n)) (Pow a (pred n)))
  | Call f a => product (derivative i a) (slope f a)
  | _ => Int 0
  end.

Fixpoint substitute i c e :=
  match e with
  | Var j => if Nat.eqb j i then c else e
  | Add a b => Add (substitute i c a) (substitute i c b)
  | Mul a b => Mul (substitute i c a) (substitute i c b)
  | Neg a => Neg (substitute i c a)
  | Pow a n => Pow (substitute i c a) n
  | Call f a => Call f (substitute i c a)
  | _ => e
  end.

(* Carry out each Diff and each At. *)
Fixpoint expand e :=
  match e with
  | Add a b => Add (expand a) (expand b)
  | Mul a b => Mul (expand a) (expand b)
  | Neg a => Neg (expand a)
  | Pow a n => Pow (expand a) n
  | Call f a => Call f (expand a)
  | Diff i a => derivative i (expand a)
  | At i a b => substitute i (expand b) (expand a)
  | _ => e
  end.

(* The terms that must be regular if that is to keep the value. *)
Fixpoint operands e :=
  match e with
  | Add a b | Mul a b => operands a ++ operands b
  | Neg a | Pow a _ | Call _ a => operands a
  | Diff _ a => expand a :: operands a
  | At i a b => operands b ++ map (substitute i (expand b)) (expand a :: operands a)
  | _ => []
  end.

Definition domain f x := match f with Inv => x <> 0 | Ln | Sqrt => 0 < x | _ => True end.

Lemma domain_open f x : domain f x -> locally x (domain f).
Proof. destruct f; try (intros; apply filter_true); first [apply open_neq | apply open_gt]. Qed.

Lemma root_positive x : 0 < x -> sqrt x <> 0.
Proof. intros. now apply Rgt_not_eq, sqrt_lt_R0. Qed.

Lemma bell_continuous (x : R) : continuous (fun t => exp (- t ^ 2)) x.
Proof. apply @ex_derive_continuous. now auto_derive. Qed.

Lemma bell_integrable a b : ex_RInt (fun t => exp (- t ^ 2)) a b.
Proof. apply @ex_RInt_continuous. intros. apply bell_continuous. Qed.

Lemma erf_derivative (x : R) : is_derive erf x (2 / sqrt PI * exp (- x ^ 2)).
Proof.
  apply is_derive_scal, (is_derive_RInt (fun t => exp (- t ^ 2)) _ 0), bell_continuous.
  apply filter_forall. intros. apply @RInt_correct, bell_integrable.
Qed.

Lemma moved_nowhere p i : moved p i (p i) = p.
Proof. extensionality j. unfold moved. now destruct (Nat.eqb_spec j i) as [->|]. Qed.

Lemma along_axis (P : point -> Prop) p i : locally p P -> locally (p i) (fun t => P (moved p i t)).
Proof.
  intros [radius H]. exists radius. intros t near. apply H. intros j. unfold moved.
  destruct (Nat.eqb_spec j i) as [->|]; [exact near | apply ball_center].
Qed.

Section Calculus.
Variable k : point.
Notation val := (value k).

(* A term is regular at p if it has no Diff or At, and each argument is in its function's domain. *)
Fixpoint regular p e : Prop :=
  match e with
  | Add a b | Mul a b => regular p a /\ regular p b
  | Neg a | Pow a _ => regular p a
  | Call f a => regular p a /\ domain f (val a p)
  | Diff _ _ | At _ _ _ => False
  | _ => True
  end.

Lemma is_zero_eq e : is_zero e = true -> e = Int 0.
Proof. now destruct e as [[]| | | | | | | | | |]. Qed.

Lemma sum_value a b p : val (sum a b) p = val a p + val b p.
Proof.
  unfold sum. destruct (is_zero a) eqn:A; [rewrite (is_zero_eq a A); symmetry; apply Rplus_0_l|].
  destruct (is_zero b) eqn:B; [rewrite (is_zero_eq b B); symmetry; apply Rplus_0_r | easy].
Qed.

Lemma product_value a b p : val (product a b) p = val a p * val b p.
Proof.
  unfold product. destruct (is_zero a) eqn:A; [rewrite (is_zero_eq a A); symmetry; apply Rmult_0_l|].
  destruct (is_zero b) eqn:B; [rewrite (is_zero_eq b B); symmetry; apply Rmult_0_r | easy].
Qed.

Lemma slope_right f a p : domain f (val a p) -> is_derive (call f) (val a p) (val (slope f a) p).
Proof.
  destruct f; cbn [call slope value domain Div]; generalize (val a p); intros x H.
  - auto_derive; [easy | now field].
  - apply is_derive_exp.
  - now apply is_derive_ln.
  - auto_derive; [easy | field; now apply root_positive].
  - apply is_derive_sin.
  - apply is_derive_cos.
  - apply is_derive_Reals, derivable_pt_lim_atan.
  - apply erf_derivative.
Qed.

Lemma derivative_regular i p e : regular p e -> regular p (derivative i e).
Proof.
  assert (S : forall a b, regular p a -> regular p b -> regular p (sum a b)).
  { intros a b. unfold sum. now destruct (is_zero a), (is_zero b). }
  assert (P : forall a b, regular p a -> regular p b -> regular p (product a b)).
  { intros a b. unfold product. now destruct (is_zero a), (is_zero b). }
  induction e; cbn [derivative regular]; try easy; intros H.
  - apply S; tauto.
  - apply S; apply P; tauto.
  - apply P; [easy | auto].
  - apply P; [auto | easy].
  - destruct H as [A D]. apply P; [auto|].
    destruct f; simpl in *; repeat split; auto using root_positive; try nra;
      try apply root_positive; apply PI_RGT_0.
Qed.

Lemma derivative_right i p e :
  regular p e -> is_derive (fun t => val e (moved p i t)) (p i) (val (derivative i e) p).
Proof.
  enough (G : forall x, let q := moved p i x in
    regular q e -> is_derive (fun t => val e (moved p i t)) x (val (derivative i e) q)).
  { specialize (G (p i)). now rewrite moved_nowhere in G. }
  intros x q. induction e; cbn [derivative regular]; intros H; try contradiction;
    rewrite ?sum_value, ?product_value; cbn [value]; try apply @is_derive_const.
  - unfold moved. destruct (Nat.eqb i0 i); [apply @is_derive_id | apply @is_derive_const].
  - apply @is_derive_plus; tauto.
  - apply (Derive.is_derive_mult (fun t => val e1 (moved p i t)) (fun t => val e2 (moved p i t))); tauto.
  - replace (-1 * _) with (- val (derivative i e) q) by ring. apply @is_derive_opp; tauto.
  - rewrite <- INR_IZR_INZ, <- Rmult_assoc, (Rmult_comm _ (INR n)).
    apply (is_derive_pow (fun t => val e (moved p i t))); tauto.
  - apply (is_derive_comp (call f) (fun t => val e (moved p i t))); [apply slope_right|]; tauto.
Qed.

Lemma regular_continuous p e : regular p e -> continuous (val e) p.
Proof.
  induction e; cbn [regular]; intros H; try contradiction; try apply continuous_const.
  - intros P [radius inside]. exists radius. intros q near. apply inside, near.
  - apply (continuous_plus (val e1) (val e2)); tauto.
  - apply (continuous_mult (val e1) (val e2)); tauto.
  - apply (continuous_opp (val e)); tauto.
  - apply (continuous_comp (val e) (fun x => x ^ n)); [tauto|].
    apply @ex_derive_continuous. now auto_derive.
  - apply (continuous_comp (val e) (call f)); [tauto|].
    apply @ex_derive_continuous. eexists. now apply slope_right.
Qed.

Lemma regular_open p e : regular p e -> locally p (fun q => regular q e).
Proof.
  induction e; cbn [regular]; intros H; try tauto; try apply filter_true; apply filter_and; try tauto.
  destruct H as [A D]. exact (regular_continuous p e A _ (domain_open f _ D)).
Qed.

Lemma all_regular_open p l : all (regular p) l -> locally p (fun q => all (regular q) l).
Proof.
  induction l; simpl; intros H; [apply filter_true | apply filter_and; [apply regular_open|]; tauto].
Qed.

Lemma substitute_right i c p e : regular p (substitute i c e) ->
  let q := moved p i (val c p) in regular q e /\ val (substitute i c e) p = val e q.
Proof.
  induction e; simpl; intros H; try easy.
  1: unfold moved; now destruct (Nat.eqb i0 i).
  1-2: destruct (IHe1 (proj1 H)) as [? ->], (IHe2 (proj2 H)) as [? ->]; easy.
  1-2: now destruct (IHe H) as [? ->].
  now destruct (IHe (proj1 H)) as [? <-].
Qed.

Lemma expand_right e : forall p, all (regular p) (operands e) -> val e p = val (expand e) p.
Proof.
  induction e; cbn [operands expand value]; intros p H; try easy.
  1-2: apply all_app in H as []; now rewrite IHe1, IHe2.
  1-3: now rewrite IHe.
  - destruct H as [A B]. rewrite <- (is_derive_unique _ _ _ (derivative_right i p _ A)).
    apply Derive_ext_loc. generalize (along_axis _ p i (all_regular_open p _ B)).
    apply filter_imp. auto.
  - apply all_app in H as [B [A H]]. rewrite (IHe2 p B), (proj2 (substitute_right _ _ _ _ A)).
    apply IHe1. clear IHe1. induction (operands e1); [easy|].
    destruct H as [H ?]. split; [apply (substitute_right _ _ _ _ H) | auto].
Qed.

Lemma partial_right axes e : forall p, regular p e ->
  let d := fold_right derivative e axes in regular p d /\ partial axes (val e) p = val d p.
Proof.
  induction axes as [|i axes IH]; simpl; intros p H; [easy|].
  destruct (IH p H) as [D _]. split; [now apply derivative_regular|].
  rewrite <- (is_derive_unique _ _ _ (derivative_right i p _ D)). apply Derive_ext_loc.
  generalize (along_axis _ p i (regular_open p e H)). apply filter_imp. intros t T. now apply IH.
Qed.

Lemma regular_smooth p e : regular p e -> smooth_near (val e) p.
Proof.
  intros H. unfold smooth_near. generalize (regular_open p e H). apply filter_imp. clear. intros p H axes.
  destruct (partial_right axes e p H) as [D _]. set (d := fold_right derivative e axes) in *.
  assert (near : locally p (fun q => val d q = partial axes (val e) q)).
  { generalize (regular_open p e H). apply filter_imp. intros q Q. symmetry. now apply partial_right. }
  split; [exact (continuous_ext_loc _ _ _ near (regular_continuous p d D)) | intros i].
  apply (ex_derive_ext_loc _ _ _ (along_axis _ p i near)). eexists. now apply derivative_right.
Qed.

(* A test for regularity, from lists of terms that are known to be nonzero and positive. *)
Fixpoint is_regular nonzero positive e : bool :=
  match e with
  | Add a b | Mul a b => if is_regular nonzero positive a then is_regular nonzero positive b else false
  | Neg a | Pow a _ => is_regular nonzero positive a
  | Call f a => is_regular nonzero positive a &&
      match f, a with
      | Inv, Int (Zpos _) => true
      | Inv, _ => existsb (same a) nonzero
      | Ln, _ | Sqrt, _ => existsb (same a) positive
      | _, _ => true
      end
  | Diff _ _ | At _ _ _ => false
  | _ => true
  end.

Lemma listed (P : term -> Prop) a l : all P l -> existsb (same a) l = true -> P a.
Proof.
  induction l; simpl; [easy|]. intros [] [->%same_eq|]%Bool.orb_prop; auto.
Qed.

Lemma regular_by p nonzero positive l :
  all (fun a => val a p <> 0) nonzero -> all (fun a => 0 < val a p) positive ->
  forallb (is_regular nonzero positive) l = true -> all (regular p) l.
Proof.
  intros N P. induction l as [|e l IH]; [easy|]. intros [H ?]%andb_prop. split; [|auto]. clear - N P H.
  induction e; cbn [is_regular regular] in *; try easy; auto; apply andb_prop in H as [A B]; split; auto.
  destruct f; try exact I; try exact (listed _ _ _ P B).
  destruct e as [[]| | | | | | | | | |]; try exact (listed _ _ _ N B). now apply not_0_IZR.
Qed.

Lemma zero_by_expansion p e :
  all (regular p) (expand e :: operands e) -> val (expand e) p = 0 -> val e p = 0.
Proof. intros [_ H]. now rewrite (expand_right e p H). Qed.

Lemma smooth_by p e : all (regular p) [e] -> smooth_near (val e) p.
Proof. intros [H _]. now apply regular_smooth. Qed.
End Calculus.

