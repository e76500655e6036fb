package email

import (
	"strings"

	"github.com/grantline/grantline/internal/adapter/integration"
	"github.com/grantline/grantline/internal/domain"
)

// platformStep says what a grant on a platform needs from the customer, and gives its button.
func platformStep(grant domain.GrantDetails, d integration.Description) (status string, button link) {
	switch {
	case grant.Status == domain.GrantFailed && grant.Awaiting == domain.PartyCustomer:
		return grant.Remedy, link{}
	case grant.AccessURL != "":
		return d.Wording.Linked, link{d.Wording.Open, grant.AccessURL}
	case grant.NeedsConsent():
		return d.Wording.Accept + " This link works for 7 days, and your portal always has a fresh one.", link{
			"Connect " + d.Label,
			grant.OAuthURL,
		}
	default:
		return "This goes to your linked " + d.Label + " account, " + grant.Platform.Account + ".", link{
			d.Wording.Open,
			grant.Platform.URL,
		}
	}
}

// ConnectionAlert tells an owner that a platform cannot be reached as it was.
type ConnectionAlert struct {
	Business   domain.Business
	Platform   string
	Connection domain.Connection
	Link       string
}

// Subject implements [Content].
func (a ConnectionAlert) Subject() string {
	return "Your " + a.Platform + " connection needs attention"
}

func (a ConnectionAlert) cause() string {
	return strings.TrimSpace(a.Connection.Trouble + " " + a.Connection.Remedy)
}

const alertReassurance = "No grant is revoked because of this. " +
	"Deliveries and removals that wait will go ahead once it is fixed."

// Text implements [Content].
func (a ConnectionAlert) Text() string {
	return a.cause() + "\n\n" + alertReassurance + "\n\n" + a.Link + "\n"
}
