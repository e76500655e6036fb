package inbox

import "context"

// PayloadDays is how long the payload of an event is kept, unless it still waits.
const PayloadDays = 90

// Prune removes the payloads that are past their time. The events, and all that they did, stay.
func (s *Service) Prune(ctx context.Context) error {
	for now := s.Now(); ; {
		if pruned, err := s.DB.PruneEventPayloads(ctx, now, now.AddDate(0, 0, -PayloadDays)); err != nil || pruned == 0 {
			return err
		}
	}
}
