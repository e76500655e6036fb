package inbox

import "context"

// PayloadDays is how long the payload of an event is kept, unless it still waits.
const PayloadDays = 90

// Prune removes the payloads that are older than [PayloadDays]. The events and their effects stay.
func (s *Service) Prune(ctx context.Context) error {
	for now := s.Now(); ; {
		pruned, err := s.DB.PruneEventPayloads(ctx, now, now.AddDate(0, 0, -PayloadDays))
		if err != nil {
			return err
		}
		if pruned == 0 {
			return nil
		}
	}
}
