(* ---- A test for zero: multiply out, and take away multiples of known relations ---- *)

(* Horner i a b is a + (atom i) * b. The operations keep the atoms in order, so that zero has one
   form. No proof depends on that order. *)
Inductive poly := Const (c : Q) | Horner (i : N) (a b : poly).
Definition null := Const 0.
Definition is_null f := match f with Const (Qmake Z0 _) => true | _ => false end.
Definition horner i a b := if is_null b then a else Horner i a b.
Definition reduced (c : Q) := Const (match Qden c with xH => c | _ => Qred c end).

Fixpoint poly_add f : poly -> poly :=
  fix add_to g :=
    match f, g with
    | Const c, Const d => if is_null f then g else if is_null g then f else reduced (c + d)
    | Const _, Horner j c d => Horner j (add_to c) d
    | Horner i a b, Const _ => Horner i (poly_add a g) b
    | Horner i a b, Horner j c d =>
        match N.compare i j with
        | Eq => horner i (poly_add a c) (poly_add b d)
        | Lt => Horner i (poly_add a g) b
        | Gt => Horner j (add_to c) d
        end
    end.

Fixpoint scale c f :=
  match f with Const d => reduced (c * d) | Horner i a b => Horner i (scale c a) (scale c b) end.

Fixpoint shift i f :=
  match f with
  | Const _ => horner i null f
  | Horner j a b => if N.leb i j then Horner i null f else Horner j (shift i a) (shift i b)
  end.

Fixpoint poly_mul f g :=
  match f with
  | Const (Qmake Z0 _) => null
  | Const (Qmake 1 1) => g
  | Const c => scale c g
  | Horner i a b => poly_add (poly_mul a g) (shift i (poly_mul b g))
  end.

Fixpoint poly_pow f n := match n with O => Const 1 | S m => poly_mul f (poly_pow f m) end.

(* The terms that have atom i, divided by it. This only proposes a multiple, and needs no proof. *)
Fixpoint quotient i f :=
  match f with
  | Const _ => null
  | Horner j a b =>
      match N.compare i j with
      | Eq => b | Lt => null | Gt => horner j (quotient i a) (quotient i b)
      end
  end.

Fixpoint position e atoms : option nat :=
  match atoms with
  | [] => None
  | a :: rest => if same e a then Some O else option_map S (position e rest)
  end.

Definition both (op : poly -> poly -> poly) f g :=
  match f, g with Some f, Some g => Some (op f g) | _, _ => None end.

Fixpoint multiply_out atoms e : option poly :=
  match e with
  | Int n => Some (Const (Qmake n 1))
  | Add a b => both poly_add (multiply_out atoms a) (multiply_out atoms b)
  | Mul a b => both poly_mul (multiply_out atoms a) (multiply_out atoms b)
  | Neg a => option_map (scale (-1)) (multiply_out atoms a)
  | Pow a n => option_map (fun f => poly_pow f n) (multiply_out atoms a)
  | Call Inv (Int (Zpos n)) => Some (Const (Qmake 1 n))
  | _ => option_map (fun i => Horner (N.of_nat i) null (Const 1)) (position e atoms)
  end.

(* A step uses a relation lead * monomial + ... = 0 to take the monomial out of a polynomial. *)
Record step := Step { relation : term; lead : term; monomial : list N; rounds : nat }.

Definition eliminate r l m f :=
  poly_add (poly_mul l f) (poly_mul (scale (-1) r) (fold_right quotient f m)).

Fixpoint vanishes atoms steps f : bool :=
  match steps with
  | [] => is_null f
  | s :: rest =>
      match multiply_out atoms (relation s), multiply_out atoms (lead s) with
      | Some r, Some l => vanishes atoms rest (Nat.iter (rounds s) (eliminate r l (monomial s)) f)
      | _, _ => false
      end
  end.

Definition is_identity atoms steps e :=
  match multiply_out atoms e with Some f => vanishes atoms steps f | None => false end.

Section Algebra.
Variables (k p : point) (atoms : list term).
Notation val e := (value k e p).
Let atom i := val (nth (N.to_nat i) atoms Pi).
Fixpoint total f := match f with Const c => Q2R c | Horner i a b => total a + atom i * total b end.

Lemma whole n : Q2R (Qmake n 1) = IZR n.
Proof. unfold Q2R. simpl. field. Qed.

Lemma null_total f : is_null f = true -> total f = 0.
Proof. destruct f as [[[] ?]|]; try easy. intros _. apply Rmult_0_l. Qed.

Lemma horner_total i a b : total (horner i a b) = total a + atom i * total b.
Proof. unfold horner. destruct (is_null b) eqn:B; [rewrite (null_total b B); ring | easy]. Qed.

Lemma reduced_total c : total (reduced c) = Q2R c.
Proof. unfold reduced. destruct (Qden c); try easy; apply Qeq_eqR, Qred_correct. Qed.

Lemma add_total f : forall g, total (poly_add f g) = total f + total g.
Proof.
  induction f as [c|i a IHa b IHb]; induction g as [d|j a' IH b' _]; cbn [poly_add] in *.
  - destruct (is_null (Const c)) eqn:C; [rewrite (null_total _ C); ring|].
    destruct (is_null (Const d)) eqn:D; [rewrite (null_total _ D); ring|].
    rewrite reduced_total. apply Q2R_plus.
  - cbn [total] in *. rewrite IH. ring.
  - cbn [total]. rewrite IHa. cbn [total]. ring.
  - destruct (N.compare_spec i j) as [->| |]; rewrite ?horner_total; cbn [total] in *;
      rewrite ?IH, ?IHa, ?IHb; cbn [total]; ring.
Qed.

Lemma scale_total c f : total (scale c f) = Q2R c * total f.
Proof.
  induction f; cbn [scale]; [rewrite reduced_total; apply Q2R_mult|].
  cbn [total]. rewrite IHf1, IHf2. ring.
Qed.

Lemma shift_total i f : total (shift i f) = atom i * total f.
Proof.
  induction f; cbn [shift]; [rewrite horner_total | destruct (N.leb i i0)];
    cbn [total null]; rewrite ?IHf1, ?IHf2, ?whole; ring.
Qed.

Lemma mul_total f g : total (poly_mul f g) = total f * total g.
Proof.
  induction f as [[[|[]|] []]|]; cbn [poly_mul]; try apply scale_total.
  1-3: rewrite (null_total null), null_total by easy; ring.
  - cbn [total]. rewrite whole. ring.
  - rewrite add_total, shift_total, IHf1, IHf2. cbn [total]. ring.
Qed.

Lemma position_right e l : forall i, position e l = Some i -> nth i l Pi = e.
Proof.
  induction l as [|a l IH]; simpl; [easy|]. destruct (same e a) eqn:E.
  - intros i [= <-]. symmetry. now apply same_eq.
  - destruct (position e l); [|easy]. intros i [= <-]. now apply IH.
Qed.

Lemma multiply_out_right e : forall f, multiply_out atoms e = Some f -> total f = val e.
Proof.
  assert (A : forall e f, option_map (fun i => Horner (N.of_nat i) null (Const 1)) (position e atoms)
    = Some f -> total f = val e).
  { intros a f. destruct (position a atoms) eqn:E; [|easy]. intros [= <-]. cbn [total null].
    unfold atom. rewrite !whole, Nnat.Nat2N.id, (position_right _ _ _ E). ring. }
  induction e; try apply A; cbn [multiply_out].
  2-3: destruct (multiply_out atoms e1), (multiply_out atoms e2); try easy; intros f [= <-];
    now rewrite ?add_total, ?mul_total, IHe1, IHe2.
  2-3: destruct (multiply_out atoms e); try easy; intros f [= <-]; cbn [value]; rewrite <- (IHe _ eq_refl).
  - intros f [= <-]. apply whole.
  - rewrite scale_total, whole. ring.
  - induction n; [apply whole|]. cbn [poly_pow pow]. now rewrite mul_total, IHn.
  - destruct f; try apply A. destruct e as [[]| | | | | | | | | |]; try apply A.
    intros f [= <-]. apply Rmult_1_l.
Qed.

Lemma zero_by steps e : all (fun s => val (relation s) = 0 /\ val (lead s) <> 0) steps ->
  is_identity atoms steps e = true -> val e = 0.
Proof.
  unfold is_identity. destruct (multiply_out atoms e) as [f|] eqn:E; [|easy].
  rewrite <- (multiply_out_right e f E). clear E. revert f.
  induction steps as [|s steps IH]; intros f; [intros _; apply null_total|]. intros [[Z L] rest].
  cbn [vanishes]. destruct (multiply_out atoms (relation s)) as [r|] eqn:Er; [|easy].
  destruct (multiply_out atoms (lead s)) as [l|] eqn:El; [|easy]. intros H%(IH _ rest).
  induction (rounds s) as [|n IHn]; [exact H|]. apply IHn. simpl in H. unfold eliminate at 1 in H.
  rewrite add_total, !mul_total, scale_total, (multiply_out_right _ _ Er), Z in H.
  rewrite (multiply_out_right _ _ El), Rmult_0_r, Rmult_0_l, Rplus_0_r in H.
  now destruct (Rmult_integral _ _ H).
Qed.
End Algebra.

