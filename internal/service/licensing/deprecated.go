package licensing

import "context"

// Validate returns only the verdict of [Service.ValidateKey].
//
// Deprecated: Use [Service.ValidateKey].
func (s *Service) Validate(ctx context.Context, query KeyQuery) (Verdict, error) {
	validation, err := s.ValidateKey(ctx, query)
	return validation.Verdict, err
}
