package domain

// KeyReused refuses a request that has the idempotency key of another.
func KeyReused() error {
	return Refuse(KindConflict, "This idempotency key was already used for a different request.").WithCode("IDEMPOTENCY_KEY_REUSED")
}
