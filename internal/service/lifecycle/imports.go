package lifecycle

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/grantline/grantline/internal/domain"
	"github.com/grantline/grantline/internal/jobs/queue"
	"github.com/grantline/grantline/store"
)

// ImportRows checks rows with [Service.CheckImportRows] and issues the new ones, in the
// caller's transaction. Each row becomes its own purchase and is planned like any other.
// For speed, all of them are written together.
func (s *Service) ImportRows(ctx context.Context, tx *store.Tx, job domain.Import, rows []domain.ImportRow) error {
	if err := tx.LockImporting(ctx, job.BusinessID); err != nil {
		return fmt.Errorf("wait for other imports: %w", err)
	}
	business, err := tx.GetBusiness(ctx, job.BusinessID)
	if err != nil {
		return store.OrNotFound(err, "business")
	}
	customers, err := s.CheckImportRows(ctx, tx.Queries, business, *job.StartedAt, rows)
	if err != nil {
		return err
	}
	actor := domain.Actor{Kind: job.ActorKind, Name: job.ActorName}
	batch := importBatch{
		base:            change{Service: s, tx: tx, business: business, now: s.Now(), actor: actor},
		sendEmail:       job.SendEmail,
		terms:           map[[2]string]loadedTerms{},
		keyEntitlements: map[string]string{},
	}
	newRows := slices.DeleteFunc(slices.Clone(rows), func(r domain.ImportRow) bool {
		return r.Problem != "" || r.Present
	})
	if err := batch.addCustomers(ctx, newRows, customers); err != nil {
		return err
	}
	for _, row := range newRows {
		if row.SubjectID() == "" {
			continue
		}
		if err := batch.plan(ctx, row, customerOf(customers, row.Email)); err != nil {
			return err
		}
		// A row may have many seats, so the number of rows does not bound the memory.
		if len(batch.rows.Grants) >= importWriteSize {
			if err := batch.write(ctx); err != nil {
				return err
			}
		}
	}
	return batch.write(ctx)
}

// importWriteSize is how many grants an import plans before it writes them.
const importWriteSize = 2000

// importBatch collects the planned rows of one batch until they are written.
type importBatch struct {
	base      change
	sendEmail bool
	// terms caches by product and entitlement id, and keyEntitlements by product id.
	terms           map[[2]string]loadedTerms
	keyEntitlements map[string]string

	planned   []plannedRow
	purchases []domain.Purchase
	rows      store.LedgerWrite
}

type loadedTerms struct {
	domain.Terms
	entitlements map[string]domain.Entitlement
}

type plannedRow struct {
	*change
	history []domain.History
}

func (b *importBatch) addCustomers(ctx context.Context, rows []domain.ImportRow, ids map[string]string) error {
	add := store.InsertCustomersParams{BusinessID: b.base.business.ID, Now: b.base.now}
	for _, row := range rows {
		if customerOf(ids, row.Email) == "" {
			key := domain.EmailKey(row.Email)
			ids[key] = domain.NewID(domain.PrefixCustomer)
			add.Ids = append(add.Ids, ids[key])
			add.Emails = append(add.Emails, row.Email)
			add.EmailKeys = append(add.EmailKeys, key)
			add.Names = append(add.Names, row.Name)
		}
	}
	added, err := b.base.tx.InsertCustomers(ctx, add)
	if err != nil {
		return fmt.Errorf("create the customers: %w", err)
	}
	if int(added) < len(add.Ids) {
		return store.ErrLostRace
	}
	return nil
}

func (b *importBatch) plan(ctx context.Context, row domain.ImportRow, customerID string) error {
	c := new(b.base)
	if row.Key != "" && row.EntitlementID == "" {
		if b.keyEntitlements[row.ProductID] == "" {
			id, err := c.keyEntitlementOf(ctx, c.tx, c.business.ID, row.ProductID)
			if err != nil {
				return err
			}
			b.keyEntitlements[row.ProductID] = id
		}
		row.EntitlementID = b.keyEntitlements[row.ProductID]
	}
	line := domain.Line{
		Key:       row.ProductID,
		ProductID: row.ProductID,
		Quantity:  int(row.Quantity),
		Terms:     &domain.LineTerms{Quiet: !b.sendEmail},
	}
	if row.EntitlementID != "" {
		line.Terms.EntitlementIDs = []string{row.EntitlementID}
	}
	expiry := row.ExpiresAt.Value
	if row.Status == domain.AccessExpired && (expiry == nil || expiry.After(c.now)) {
		expiry = &c.now
	}
	// An expired row is issued as of just before its expiry, so that its key is created and
	// reads as expired.
	boughtAt := c.now
	if expiry != nil && !expiry.After(c.now) {
		boughtAt = expiry.Add(-time.Second)
	}
	line.Terms.ExpiresAt = expiry
	c.ledger.Purchase = domain.Purchase{
		ID:         domain.NewID(domain.PrefixPurchase),
		BusinessID: c.business.ID,
		Kind:       domain.KindDirect,
		ExternalID: c.rowID(row),
		CustomerID: customerID,
		Origin:     domain.OriginImport,
		CreatedAt:  c.now,
		UpdatedAt:  c.now,
		Facts:      domain.Facts{Sale: &domain.Sale{At: boughtAt, Lines: []domain.Line{line}}},
	}
	before := c.ledger
	terms, err := b.termsOf(ctx, c, row)
	if err != nil {
		return err
	}
	terms.Now = boughtAt
	c.ledger = domain.Plan(c.ledger, terms)
	key := c.applyRowTerms(row, expiry)
	if row.Key != "" {
		c.ledger = domain.Plan(c.ledger, terms)
	}
	c.applyRowStatus(row, key)
	terms.Now = c.now
	c.ledger = domain.Plan(c.ledger, terms)
	if err := c.assignPoolKeys(ctx, before, terms); err != nil {
		return err
	}

	changes := domain.Compare(before, c.ledger, c.now)
	for _, made := range c.makeKeys(changes.Keyed, key) {
		if made.Origin != domain.KeyImported {
			made.ActivationsLimit = row.ActivationsLimit.Or(made.ActivationsLimit)
			made.ExpiresAt = row.KeyExpiresAt.Or(made.ExpiresAt)
		}
		b.rows.Keys = append(b.rows.Keys, made)
	}
	b.purchases = append(b.purchases, c.ledger.Purchase)
	b.planned = append(b.planned, plannedRow{c, changes.History})
	b.rows.Access = append(b.rows.Access, changes.Access...)
	b.rows.Grants = append(b.rows.Grants, changes.Grants...)
	b.rows.History = append(b.rows.History, c.fillHistory(changes.History)...)
	if b.sendEmail {
		b.rows.Mails = append(b.rows.Mails, c.deliveryEmails(liveGrantIDs(c.ledger))...)
	}
	return nil
}

// termsOf returns the plan's terms for a row. It reads the catalog once for all the rows of
// a product.
func (b *importBatch) termsOf(ctx context.Context, c *change, row domain.ImportRow) (domain.Terms, error) {
	subject := [2]string{row.ProductID, row.EntitlementID}
	if _, loaded := b.terms[subject]; !loaded {
		terms, err := c.loadTerms(ctx, c.ledger, edit{})
		if err != nil {
			return terms, err
		}
		b.terms[subject] = loadedTerms{terms, c.entitlements}
	}
	terms := b.terms[subject].Terms
	c.entitlements = b.terms[subject].entitlements
	if row.OnlyKey {
		terms.Products = maps.Clone(terms.Products)
		for id, product := range terms.Products {
			product.EntitlementIDs = slices.DeleteFunc(slices.Clone(product.EntitlementIDs), func(id string) bool {
				return id != row.EntitlementID && terms.Entitlements[id].Type == domain.TypeLicenseKey
			})
			terms.Products[id] = product
		}
	}
	return terms, nil
}

// applyRowTerms sets the row's own expiry and key on a ledger that has just been issued. It
// returns the key, or nil if the row has none.
func (c *change) applyRowTerms(row domain.ImportRow, expiry *time.Time) *suppliedKey {
	access := &c.ledger.Access[0]
	access.CreatedAt = c.now
	if row.ExpiresAt.Given {
		access.ExpiresAt = expiry
	}
	if row.Key == "" {
		return nil
	}
	key := &suppliedKey{
		KeyInput: KeyInput{
			Text:             row.Key,
			ActivationsLimit: row.ActivationsLimit.Value,
			ExpiresAt:        row.KeyExpiresAt.Value,
		},
		origin: domain.KeyImported, entitlementID: row.EntitlementID,
	}
	c.ledger.Grants[slices.IndexFunc(c.ledger.Grants, key.isFor)].KeyID = domain.NewID(domain.PrefixLicenseKey)
	return key
}

// applyRowStatus copies the status that the merchant had set at the previous vendor.
func (c *change) applyRowStatus(row domain.ImportRow, key *suppliedKey) {
	switch row.Status {
	case domain.AccessPending, domain.AccessSuspended, domain.AccessRevoked:
		c.ledger.Access[0].Ruling = row.Status
	case domain.RowDisabled:
		c.ledger.Grants[slices.IndexFunc(c.ledger.Grants, key.isFor)].Block(domain.ReasonKeyDisabled)
	}
}

func (b *importBatch) write(ctx context.Context) error {
	tx := b.base.tx
	if err := tx.WritePurchases(ctx, b.purchases); err != nil {
		return fmt.Errorf("save the purchases: %w", err)
	}
	purchaseIDs := make([]string, len(b.purchases))
	for i, purchase := range b.purchases {
		purchaseIDs[i] = purchase.ID
	}
	if err := separateAccounts(ctx, tx, b.base.business.ID, purchaseIDs...); err != nil {
		return err
	}
	err := tx.WriteChanges(ctx, b.rows)
	if isKeyTaken(err) {
		return store.ErrLostRace
	}
	if err != nil {
		return err
	}
	endpoints, err := tx.ListListeningEndpoints(ctx, b.base.business.ID)
	if err != nil {
		return fmt.Errorf("list the webhook endpoints: %w", err)
	}
	for _, row := range b.planned {
		if err := b.queueWork(ctx, row, len(endpoints) > 0); err != nil {
			return err
		}
	}
	b.planned, b.purchases, b.rows = nil, nil, store.LedgerWrite{}
	return nil
}

func (b *importBatch) queueWork(ctx context.Context, row plannedRow, hasEndpoints bool) error {
	if p := row.ledger.Purchase; p.DueAt != nil {
		row.tx.Enqueue(queue.ApplyDeadlines{BusinessID: p.BusinessID, PurchaseID: p.ID, DueAt: *p.DueAt})
	}
	row.queuePlatformWork(domain.Ledger{})
	if hasEndpoints {
		return row.queueWebhooks(ctx, row.history)
	}
	return nil
}

func liveGrantIDs(ledger domain.Ledger) []string {
	var ids []string
	for _, grant := range ledger.Grants {
		if grant.Status != domain.GrantRevoked {
			ids = append(ids, grant.ID)
		}
	}
	return ids
}
