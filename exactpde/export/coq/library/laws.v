(* ---- Laws of real numbers, in the shapes in which the proof uses them ---- *)

(* Relations, each as something that is zero. *)
Lemma same_call f a b : a - b = 0 -> call f a - call f b = 0.
Proof. intros ->%Rminus_diag_uniq. ring. Qed.
Lemma inverse_law a : a <> 0 -> a * / a - 1 = 0.
Proof. intros. now field. Qed.
Lemma inverse_is a b : a <> 0 -> a * b - 1 = 0 -> / a - b = 0.
Proof. intros A H. replace (/ a - b) with (- / a * (a * b - 1)) by now field. rewrite H. ring. Qed.
Lemma ln_is a b : a - exp b = 0 -> ln a - b = 0.
Proof. intros ->%Rminus_diag_uniq. rewrite ln_exp. ring. Qed.
Lemma sqrt_is a : 0 < a -> sqrt a - exp (ln a / 2) = 0.
Proof. intros. rewrite <- Rpower_sqrt by easy. unfold Rpower. rewrite Rmult_comm. apply Rplus_opp_r. Qed.
Lemma root_law n a b : 0 < b -> IZR (Z.of_nat n) * a - ln b = 0 -> exp a ^ n - b = 0.
Proof.
  intros B H%Rminus_diag_uniq. rewrite <- Rpower_pow by apply exp_pos. unfold Rpower.
  rewrite ln_exp, INR_IZR_INZ, H, exp_ln by easy. ring.
Qed.
Lemma circle_law a : sin a ^ 2 - (1 - cos a ^ 2) = 0.
Proof. rewrite <- (sin2_cos2 a). unfold Rsqr. ring. Qed.

Lemma sin_of_atan a : sin (atan a) - a / sqrt (1 + a ^ 2) = 0.
Proof. rewrite sin_atan, Rsqr_pow2. apply Rplus_opp_r. Qed.
Lemma cos_of_atan a : cos (atan a) - 1 / sqrt (1 + a ^ 2) = 0.
Proof. rewrite cos_atan, Rsqr_pow2. apply Rplus_opp_r. Qed.

Lemma exp_sum a b c : a - (b + c) = 0 -> exp a - exp b * exp c = 0.
Proof. intros ->%Rminus_diag_uniq. rewrite exp_plus. ring. Qed.
Lemma sin_sum a b c : a - (b + c) = 0 -> sin a - (sin b * cos c + cos b * sin c) = 0.
Proof. intros ->%Rminus_diag_uniq. rewrite sin_plus. ring. Qed.
Lemma cos_sum a b c : a - (b + c) = 0 -> cos a - (cos b * cos c - sin b * sin c) = 0.
Proof. intros ->%Rminus_diag_uniq. rewrite cos_plus. ring. Qed.

Lemma exp_opposite a b : a - - b = 0 -> exp a - / exp b = 0.
Proof. intros ->%Rminus_diag_uniq. rewrite exp_Ropp. ring. Qed.
Lemma sin_opposite a b : a - - b = 0 -> sin a - - sin b = 0.
Proof. intros ->%Rminus_diag_uniq. rewrite sin_neg. ring. Qed.
Lemma cos_opposite a b : a - - b = 0 -> cos a - cos b = 0.
Proof. intros ->%Rminus_diag_uniq. rewrite cos_neg. ring. Qed.
Lemma atan_opposite a b : a - - b = 0 -> atan a - - atan b = 0.
Proof. intros ->%Rminus_diag_uniq. rewrite atan_opp. ring. Qed.
Lemma erf_opposite a b : a - - b = 0 -> erf a - - erf b = 0.
Proof.
  intros ->%Rminus_diag_uniq. unfold erf. set (f t := exp (- t ^ 2)).
  assert (H := RInt_correct f (- 0) (- b) (bell_integrable _ _)). apply is_RInt_comp_opp in H.
  apply (is_RInt_ext _ (fun t => opp (f t))) in H; [|intros; unfold f; do 2 f_equal; ring].
  apply (@is_RInt_unique R_CompleteNormedModule) in H.
  rewrite (RInt_opp f), Ropp_0 in H by apply bell_integrable. rewrite <- H. unfold opp. simpl. ring.
Qed.
Lemma erf_0 : erf 0 = 0.
Proof. unfold erf. rewrite RInt_point. apply Rmult_0_r. Qed.
Lemma zero_multiple a b c : b = 0 -> a - b * c = 0 -> a = 0.
Proof. intros ->. lra. Qed.

(* Signs. The proof takes the simpler laws from the standard library. *)
Lemma transfer (P : R -> Prop) a b : a - b = 0 -> P b -> P a.
Proof. now intros ->%Rminus_diag_uniq. Qed.
Definition at_most_difference a b := proj1 (Rminus_le_0 a b).
Definition difference_at_most a b := proj2 (Rminus_le_0 a b).
Definition positive_number n : 0 < IZR (Zpos n) := IZR_lt 0 (Zpos n) eq_refl.
Lemma positive_unless_zero a : 0 <= a -> a <> 0 -> 0 < a.
Proof. lra. Qed.
Lemma even_power n a : 0 <= a ^ (2 * n).
Proof. rewrite pow_mult. apply pow_le, pow2_ge_0. Qed.
Lemma nonzero_positive a : 0 < a -> a <> 0.
Proof. lra. Qed.
Lemma nonzero_negative a : 0 < - a -> a <> 0.
Proof. lra. Qed.
Lemma nonzero_factor a b c : c <> 0 -> a * b - c = 0 -> a <> 0.
Proof. intros C H ->. lra. Qed.
Lemma erf_positive a : 0 < a -> 0 < erf a.
Proof.
  intros A. apply Rmult_lt_0_compat; [apply Rdiv_lt_0_compat, sqrt_lt_R0, PI_RGT_0; lra|].
  apply RInt_gt_0; [exact A | intros; apply exp_pos | intros; apply bell_continuous].
Qed.
Lemma sin_positive a : 0 < a -> 0 < PI - a -> 0 < sin a.
Proof. intros. apply sin_gt_0; lra. Qed.
Lemma cos_positive a : 0 < PI / 2 + a -> 0 < PI / 2 - a -> 0 < cos a.
Proof. intros. apply cos_gt_0; lra. Qed.
Lemma atan_positive a : 0 < a -> 0 < atan a.
Proof. intros. rewrite <- atan_0. now apply atan_increasing. Qed.

(* Bounds. *)
Lemma sin_above a : 0 <= 1 + sin a. Proof. generalize (SIN_bound a). lra. Qed.
Lemma sin_below a : 0 <= 1 - sin a. Proof. generalize (SIN_bound a). lra. Qed.
Lemma cos_above a : 0 <= 1 + cos a. Proof. generalize (COS_bound a). lra. Qed.
Lemma cos_below a : 0 <= 1 - cos a. Proof. generalize (COS_bound a). lra. Qed.
Lemma exp_above a : 0 <= exp a - (1 + a). Proof. generalize (exp_ineq1_le a). lra. Qed.

(* To compare a term with the statement, unfold the term and leave the real functions alone. *)
Strategy expand [value call coordinates moved nth Nat.eqb Sub Div].
Strategy 1000 [Derive IZR pow PI exp ln sqrt sin cos atan erf smooth_near].

