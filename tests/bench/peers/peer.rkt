#lang racket
;; Three of the workloads as PLT Redex judgments: racket peer.rkt loop|fib|race N
(require redex/reduction-semantics)
(define-language L (x variable-not-otherwise-mentioned) (n integer))

(define (lookup env key) (cadr (assq key env)))
(define (update env key value) (cons (list key value) (filter (λ (b) (not (eq? (car b) key))) env)))

(define-judgment-form L #:mode (A I I O)
  [(A any_s (num n) n)]
  [(A any_s (var x) ,(lookup (term any_s) (term x)))]
  [(A any_s (add any_a any_b) ,(+ (term n_1) (term n_2))) (A any_s any_a n_1) (A any_s any_b n_2)]
  [(A any_s (mul any_a any_b) ,(* (term n_1) (term n_2))) (A any_s any_a n_1) (A any_s any_b n_2)]
  [(A any_s (mod any_a any_b) ,(modulo (term n_1) (term n_2))) (A any_s any_a n_1) (A any_s any_b n_2)])
(define-judgment-form L #:mode (B I I O)
  [(B any_s (lt any_a any_b) ,(< (term n_1) (term n_2))) (A any_s any_a n_1) (A any_s any_b n_2)])
(define-judgment-form L #:mode (S I I O)
  [(S (assign x any_a) any_s ,(update (term any_s) (term x) (term n))) (A any_s any_a n)]
  [(S (seq any_p any_q) any_s any_2) (S any_p any_s any_1) (S any_q any_1 any_2)]
  [(S (while any_b any_p) any_s any_2)
   (B any_s any_b #t) (S any_p any_s any_1) (S (while any_b any_p) any_1 any_2)]
  [(S (while any_b any_p) any_s any_s) (B any_s any_b #f)])

(define-judgment-form L #:mode (E I I O)
  [(E any_r (num n) n)]
  [(E any_r (var x) ,(lookup (term any_r) (term x)))]
  [(E any_r (add any_a any_b) ,(+ (term n_1) (term n_2))) (E any_r any_a n_1) (E any_r any_b n_2)]
  [(E any_r (sub any_a any_b) ,(- (term n_1) (term n_2))) (E any_r any_a n_1) (E any_r any_b n_2)]
  [(E any_r (lt any_a any_b) ,(< (term n_1) (term n_2))) (E any_r any_a n_1) (E any_r any_b n_2)]
  [(E any_r (if any_c any_a any_b) any_v) (E any_r any_c #t) (E any_r any_a any_v)]
  [(E any_r (if any_c any_a any_b) any_v) (E any_r any_c #f) (E any_r any_b any_v)]
  [(E any_r (rec x_f x any_e) (closure any_r x_f x any_e))]
  [(E any_r (app any_a any_b) any_v)
   (E any_r any_a (closure (any_1 ...) x_f x any_e)) (E any_r any_b any_w)
   (E ((x any_w) (x_f (closure (any_1 ...) x_f x any_e)) any_1 ...) any_e any_v)])

(define-judgment-form L #:mode (step I O)
  [(step ((idle n_k) n_c) ((holding n_k n_c) n_c)) (side-condition ,(> (term n_k) 0))]
  [(step ((holding n_k n_v) n_c) ((idle ,(- (term n_k) 1)) ,(+ (term n_v) 1)))]
  [(step ((par any_p any_q) n) ((par any_1 any_q) n_1)) (step (any_p n) (any_1 n_1))]
  [(step ((par any_p any_q) n) ((par any_p any_1) n_1)) (step (any_q n) (any_1 n_1))])

(define (explore start)
  (define seen (mutable-set))
  (let visit ([c start])
    (unless (set-member? seen c)
      (set-add! seen c)
      (for-each visit (judgment-holds (step ,c any) any))))
  (set-count seen))

(match-define (vector name (app string->number size)) (current-command-line-arguments))
(displayln
 (match name
   ["loop" (lookup (car (judgment-holds
             (S (while (lt (var i) (var m))
                       (seq (assign t (add (var t) (mod (mul (var i) (var i)) (num 7))))
                            (assign i (add (var i) (num 1)))))
                ((i 0) (t 0) (m ,size)) any) any)) 't)]
   ["fib" (car (judgment-holds
            (E () (app (rec f k (if (lt (var k) (num 2)) (var k)
                                    (add (app (var f) (sub (var k) (num 1)))
                                         (app (var f) (sub (var k) (num 2))))))
                       (num ,size)) any) any))]
   ["race" (let ([t `(idle ,size)]) (explore `((par (par ,t ,t) (par ,t ,t)) 0)))]))
