package accounts

import "context"

// Recall is the former name of CachedAPIKey.
//
// Deprecated: Use [Service.CachedAPIKey].
func (s *Service) Recall(token string) (*Program, bool) {
	return s.CachedAPIKey(token)
}

// Recognise is the former name of FindLogin.
//
// Deprecated: Use [Service.FindLogin].
func (s *Service) Recognise(ctx context.Context, token string) (*Member, error) {
	return s.FindLogin(ctx, token)
}
