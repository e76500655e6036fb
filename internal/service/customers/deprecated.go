package customers

import "context"

// Recognise is the former name of FindLogin.
//
// Deprecated: Use [Service.FindLogin].
func (s *Service) Recognise(ctx context.Context, businessID, token string) (*Visitor, error) {
	return s.FindLogin(ctx, businessID, token)
}
