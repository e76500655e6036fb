package domain

// ErrIdempotencyKeyTakenOver refuses to commit a request that ran for so long that a
// repeat has claimed its idempotency key.
var ErrIdempotencyKeyTakenOver = Refuse(KindConflict,
	"A later request with this idempotency key has taken over.").WithCode("IDEMPOTENCY_KEY_IN_USE")

// KeyReused refuses a request whose idempotency key was used for a different request.
func KeyReused() error {
	return Refuse(KindConflict, "This idempotency key was already used for a different request.").
		WithCode("IDEMPOTENCY_KEY_REUSED")
}
