package importexport

import (
	"cmp"
	"crypto/sha256"
	"encoding/json"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/grantline/grantline/internal/adapter/integration/licensekey"
	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/infra/spreadsheet"
)

// The positions in columns.
const (
	colEmail = iota
	colName
	colProduct
	colKey
	colExpiresAt
	colLimit
	colQuantity
	colStatus
	colKeyExpiresAt
	colEntitlement
)

var columns = []spreadsheet.Column{
	colEmail:   {Name: "email", Aliases: []string{"emailaddress", "customeremail", "buyeremail", "useremail"}},
	colName:    {Name: "name", Aliases: []string{"customername", "fullname", "buyername", "username"}},
	colProduct: {Name: "product", Aliases: []string{"productid", "productname"}},
	colKey:     {Name: "key", Aliases: []string{"licensekey", "licencekey", "serial", "serialnumber"}},
	colExpiresAt: {Name: "expires_at", Aliases: []string{
		"expires", "expiry", "expirydate", "expiration", "expirationdate", "expireson", "validuntil",
	}},
	colLimit: {Name: "activations_limit", Aliases: []string{
		"activationlimit", "maxactivations", "limitactivations", "maxdevices", "maxmachines", "devicelimit",
	}},
	colQuantity:     {Name: "quantity", Aliases: []string{"qty"}},
	colStatus:       {Name: "status"},
	colKeyExpiresAt: {Name: "key_expires_at"},
	colEntitlement:  {Name: "entitlement", Aliases: []string{"entitlementid"}},
}

const never, unlimited = "never", "unlimited"

var (
	// blanks are how other programs write an empty cell.
	blanks  = []string{"", "-", "–", "—", "n/a", "na", "#n/a", "null", "nil", "none", "nan", `\n`}
	noLimit = []string{never, unlimited, "lifetime", "perpetual", "∞"}

	statuses = map[string]domain.AccessStatus{
		"active":    domain.AccessActive,
		"granted":   domain.AccessActive,
		"pending":   domain.AccessPending,
		"suspended": domain.AccessSuspended,
		"expired":   domain.AccessExpired,
		"revoked":   domain.AccessRevoked,
		"refunded":  domain.AccessRevoked,
		"disabled":  domain.RowDisabled,
	}
)

// digest is a short hash, which takes less memory than the value that it identifies.
type digest [12]byte

func digestOf(parts ...string) digest {
	sum := sha256.Sum256([]byte(strings.Join(parts, "\x00")))
	return digest(sum[:])
}

// parser reads the rows of one file.
type parser struct {
	names *names
	order spreadsheet.DateOrder
	// seen holds the line number of each row and each key so far, and how many rows each
	// customer has of each product.
	seen map[digest]int32
}

func (p *parser) parse(in spreadsheet.Row) domain.ImportRow {
	for _, column := range []int{colKey, colExpiresAt, colLimit, colQuantity, colStatus, colKeyExpiresAt} {
		if slices.Contains(blanks, strings.ToLower(in.Cells[column])) {
			in.Cells[column] = ""
		}
	}
	var problems domain.Problems
	row := domain.ImportRow{
		Email:         strings.TrimPrefix(in.Cells[colEmail], "mailto:"),
		Name:          in.Cells[colName],
		Key:           licensekey.Trim(in.Cells[colKey]),
		ProductID:     p.names.products.find(in.Cells[colProduct], &problems),
		EntitlementID: p.names.entitlements.find(in.Cells[colEntitlement], &problems),
	}
	row.Title = cmp.Or(p.names.products.nameOf[row.ProductID], p.names.entitlements.nameOf[row.EntitlementID])
	problems.Email("email", row.Email)
	if strings.ContainsAny(row.Name, "\n\t") {
		row.Name = strings.Join(strings.Fields(row.Name), " ")
	}
	problems.Line("name", row.Name, domain.MaxName)
	if row.SubjectID() != "" {
		p.readTerms(in.Cells, &row, &problems)
		p.checkKey(&row, &problems)
		p.checkSize(row, &problems)
	} else if row.Key != "" || in.Cells[colExpiresAt] != "" {
		problems.Add("product", "A row with a key or an expiry needs one.")
	}

	if in.Problem == "" && len(problems) == 0 {
		p.compareWithEarlier(&row, in.Line, &problems)
	}
	if in.Problem == "" && len(problems) > 0 {
		in.Problem = problems.Err().Error()
	}
	row.Line = in.Line
	if in.Problem != "" {
		return domain.ImportRow{Line: in.Line, Problem: in.Problem}
	}
	return row
}

func (p *parser) readTerms(cells []string, row *domain.ImportRow, problems *domain.Problems) {
	date := func(text string) (time.Time, error) { return spreadsheet.ParseTime(text, p.order) }
	row.ExpiresAt = readTerm(cells, colExpiresAt, date, problems)
	row.KeyExpiresAt = readTerm(cells, colKeyExpiresAt, date, problems)
	if !row.KeyExpiresAt.Given {
		row.KeyExpiresAt = row.ExpiresAt
	}
	row.ActivationsLimit = readTerm(cells, colLimit, spreadsheet.ParseCount, problems)
	if limit := row.ActivationsLimit.Value; limit != nil && *limit < 1 {
		problems.Add("activations_limit", "Use a number from 1 to %d, or “unlimited”.", math.MaxInt32)
	}
	// An imported key keeps the previous vendor's terms, so an empty cell means no limit.
	if row.Key != "" {
		row.ExpiresAt.Given, row.KeyExpiresAt.Given, row.ActivationsLimit.Given = true, true, true
	}

	quantity, err := spreadsheet.ParseCount(cmp.Or(cells[colQuantity], "1"))
	if err != nil {
		problems.Add("quantity", "%s", err)
	}
	problems.Range("quantity", &quantity, 1, domain.MaxSeats)
	row.Quantity = quantity
	row.Status = statuses[spreadsheet.NormalizeHeading(cmp.Or(cells[colStatus], "active"))]
	if row.Status == "" {
		problems.Add("status", "Use active, pending, suspended, expired, revoked or disabled.")
	}
	if row.Status == domain.RowDisabled && row.Key == "" {
		row.Status = domain.AccessSuspended
	}
}

func readTerm[T any](
	cells []string, column int, parse func(string) (T, error), problems *domain.Problems,
) domain.Term[T] {
	if text := cells[column]; text == "" || slices.Contains(noLimit, strings.ToLower(text)) {
		return domain.Term[T]{Given: text != ""}
	}
	value, err := parse(cells[column])
	if err != nil {
		problems.Add(columns[column].Name, "%s", err)
	}
	return domain.Term[T]{Given: true, Value: &value}
}

// checkKey validates the row's key, and chooses the entitlement that it is for.
func (p *parser) checkKey(row *domain.ImportRow, problems *domain.Problems) {
	problems.Line("key", row.Key, licensekey.MaxLength)
	switch {
	case row.Key == "":
	case spreadsheet.IsRounded(row.Key):
		problems.Add("key",
			"A spreadsheet has rounded this key as if it were a number. Export it again, with the column as text.")
	case row.EntitlementID != "" && !p.names.isKey[row.EntitlementID]:
		problems.Add("entitlement", "This one is not a license key, so it takes no key.")
	case row.EntitlementID != "":
		row.OnlyKey = true
	default:
		if ids := p.names.keysOf(row.ProductID); len(ids) > 0 {
			row.EntitlementID = ids[0]
		}
	}
}

// checkSize refuses a row with more keys than an order gets without approval.
func (p *parser) checkSize(row domain.ImportRow, problems *domain.Problems) {
	if row.OnlyKey || row.Quantity > domain.MaxSeats {
		return
	}
	if keys := int(row.Quantity) * len(p.names.keysOf(row.ProductID)); keys > domain.MaxKeysUnapproved {
		problems.Add("quantity", "This row would give %d license keys, and the most for one row is %d.",
			keys, domain.MaxKeysUnapproved)
	}
}

// compareWithEarlier marks a row that repeats an earlier one, refuses a repeated key, and sets Nth.
func (p *parser) compareWithEarlier(row *domain.ImportRow, line int, problems *domain.Problems) {
	email := domain.EmailKey(row.Email)
	normalized := *row
	normalized.Email = email
	normalized.Name = ""
	text, _ := json.Marshal(normalized)
	whole := digestOf(string(text))
	key := digestOf("key", row.Key)
	subject := digestOf("of", email, row.SubjectID())
	switch {
	case p.seen[whole] > 0, row.SubjectID() == "" && p.seen[subject] > 0:
		row.Present = true
	case row.Key != "" && p.seen[key] > 0:
		problems.Add("key", "Line %d has the same key.", p.seen[key])
	default:
		p.seen[subject]++
		p.seen[whole] = int32(line)
		p.seen[key] = int32(line)
		row.Nth = p.seen[subject]
		p.seen[digestOf("of", email, "")] = 1
	}
}
