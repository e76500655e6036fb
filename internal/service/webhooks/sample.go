package webhooks

import "github.com/grantline/grantline/internal/domain"

// sample returns the subject of a test message. Its ids are made up, so a receiver
// that acts on it changes no real customer.
func sample(m domain.WebhookMessage, step domain.Step) subject {
	const customerID, productID = "cus_sample", "pdt_sample"
	at := m.CreatedAt
	entry := domain.History{At: at}
	key := &domain.KeyDetails{
		LicenseKey: domain.LicenseKey{ID: "lic_sample", Origin: domain.KeyGenerated, CreatedAt: at},
		Text:       "SAMPLE-LICENSE-KEY", Status: domain.KeyActive,
	}
	kind := domain.TypeLicenseKey

	switch step {
	case domain.StepGrantCreated, domain.StepGrantDelivered, domain.StepKeyCreated:
		entry.Snapshot = domain.Snapshot{Status: string(domain.GrantDelivered), DeliveredAt: &at}
	case domain.StepGrantFailed:
		kind = domain.TypeGitHub
		key = nil
		entry.Snapshot = domain.Snapshot{
			Status: string(domain.GrantFailed), ErrorCode: "sample_error", ErrorMessage: "This is a sample error.",
		}
	case domain.StepGrantRevoked:
		entry.Reason = domain.ReasonRefund
		key.Status = domain.KeyDisabled
		entry.Snapshot = domain.Snapshot{Status: string(domain.GrantRevoked), DeliveredAt: &at, RevokedAt: &at}
	case domain.StepAccessSuspended:
		entry.Reason = domain.ReasonOnHold
		entry.Snapshot.Status = string(domain.AccessSuspended)
	case domain.StepAccessExpired:
		entry.Snapshot = domain.Snapshot{Status: string(domain.AccessExpired), ExpiresAt: &at}
	case domain.StepAccessRevoked:
		entry.Reason = domain.ReasonRefund
		entry.Snapshot = domain.Snapshot{Status: string(domain.AccessRevoked), RevokedAt: &at}
	default:
		entry.Snapshot.Status = string(domain.AccessActive)
	}
	return subject{
		entry: entry,
		access: domain.Access{
			ID:         "acc_sample",
			CustomerID: customerID,
			ProductID:  productID,
			Origin:     domain.OriginOrder,
			GrantedAt:  at,
			CreatedAt:  at,
		},
		grant: domain.GrantDetails{
			Grant: domain.Grant{
				ID: "entg_sample", BusinessID: m.BusinessID, CustomerID: customerID, ProductID: productID,
				EntitlementID: "ent_sample", Type: kind, CreatedAt: at,
			},
			Purchase: domain.Purchase{Kind: domain.KindPayment, ExternalID: "pay_sample"}, Key: key,
		},
	}
}
