package domain

// MatchKind is the sort of thing that a search found.
type MatchKind string

// The kinds of match.
const (
	MatchCustomer    MatchKind = "customer"
	MatchGrant       MatchKind = "grant"
	MatchKey         MatchKind = "key"
	MatchAccess      MatchKind = "access"
	MatchPurchase    MatchKind = "purchase"
	MatchEvent       MatchKind = "event"
	MatchProduct     MatchKind = "product"
	MatchEntitlement MatchKind = "entitlement"
	MatchSource      MatchKind = "source"
	MatchEndpoint    MatchKind = "endpoint"
	MatchMessage     MatchKind = "message"
	MatchAPIKey      MatchKind = "api_key"
)

// SearchResult is one thing that a search found.
type SearchResult struct {
	Kind MatchKind
	// ID is the id of the match. For a license key it is the id of its grant.
	ID string
	// OwnerID is the id of the match's customer, or of a message's endpoint, or "".
	OwnerID       string
	Title, Detail string
	// Exact is set when the text was the whole of an id, an address or a key.
	Exact bool
}
