-- When PostgreSQL has no statistics, or none of a business, it expects one row for that
-- business. Every index that starts with business_id then looks as good as any other, and
-- it may read the whole shop to find one row. So each index is made usable only by the
-- queries that it is for. "Queries" in docs/architecture.md has the rules.

-- +goose Up
-- "WHERE x IS NOT NULL" leaves out no row. It hides the index from a query that does not name x.
DROP INDEX access_by_purchase, access_by_customer, access_by_product;
CREATE INDEX access_by_purchase ON access (purchase_id, business_id) WHERE purchase_id IS NOT NULL;
CREATE INDEX access_by_customer ON access (customer_id, product_id, business_id) WHERE customer_id IS NOT NULL;
-- A check names a product too, so this one is for queries that repeat its condition.
CREATE INDEX access_by_product ON access (business_id, product_id, id) WHERE product_id <> '';

DROP INDEX grants_by_entitlement, grants_by_customer;
ALTER TABLE grants DROP CONSTRAINT grants_business_id_purchase_id_entitlement_id_seat_key;
CREATE UNIQUE INDEX grants_by_purchase ON grants (purchase_id, entitlement_id, seat, business_id)
    WHERE purchase_id IS NOT NULL;
CREATE INDEX grants_by_customer ON grants (customer_id, id, business_id) WHERE customer_id IS NOT NULL;
CREATE INDEX grants_by_entitlement ON grants (business_id, entitlement_id, id) WHERE entitlement_id IS NOT NULL;

DROP INDEX purchases_by_customer, devices_by_key, mails_by_purchase, history_by_event;
CREATE INDEX purchases_by_customer ON purchases (customer_id, id, business_id) WHERE customer_id IS NOT NULL;
CREATE INDEX devices_by_key ON devices (key_id, id, business_id) WHERE key_id IS NOT NULL;
CREATE INDEX mails_by_purchase ON mails (purchase_id, business_id) WHERE purchase_id IS NOT NULL;
CREATE INDEX history_by_event ON history (event_id, business_id) WHERE event_id <> '';

DROP INDEX customers_by_email, customer_links_by_customer, customer_aliases_by_customer;
CREATE UNIQUE INDEX customers_by_email ON customers (email_key, business_id) WHERE email_key <> '';
CREATE INDEX customer_links_by_customer ON customer_links (customer_id, business_id) WHERE customer_id IS NOT NULL;
CREATE INDEX customer_aliases_by_customer ON customer_aliases (customer_id, business_id) WHERE customer_id IS NOT NULL;

DROP INDEX sign_ins_by_email, portal_logins_by_customer, product_links_by_product;
CREATE INDEX sign_ins_by_email ON sign_ins (email_key, created_at, business_id) WHERE email_key IS NOT NULL;
CREATE INDEX portal_logins_by_customer ON portal_logins (customer_id, business_id) WHERE customer_id IS NOT NULL;
CREATE INDEX product_links_by_product ON product_links (business_id, product_id) WHERE product_id IS NOT NULL;

DROP INDEX events_by_source, events_by_type;
CREATE INDEX events_by_source ON events (business_id, source_id, id) WHERE source_id IS NOT NULL;
CREATE INDEX events_by_type ON events (business_id, type, id) WHERE type IS NOT NULL;

DROP INDEX webhook_messages_by_endpoint, webhook_messages_pending;
CREATE INDEX webhook_messages_by_endpoint ON webhook_messages (business_id, endpoint_id, id)
    WHERE endpoint_id IS NOT NULL;
CREATE INDEX webhook_messages_pending ON webhook_messages (endpoint_id, due_at, id, business_id)
    WHERE status = 'pending' AND endpoint_id IS NOT NULL;

DROP INDEX pool_keys_unused, grants_awaiting_key;
CREATE INDEX pool_keys_unused ON pool_keys (entitlement_id, id, business_id) WHERE used_at IS NULL;
CREATE INDEX grants_awaiting_key ON grants (entitlement_id, id, business_id)
    WHERE status = 'Pending' AND type = 'license_key' AND key_id = '';

DROP INDEX bindings_one_per_grant, bindings_by_grant, bindings_by_placement;
CREATE UNIQUE INDEX bindings_one_per_grant ON bindings (grant_id, business_id)
    WHERE released_at IS NULL AND grant_id IS NOT NULL;
CREATE INDEX bindings_by_grant ON bindings (grant_id, business_id) WHERE grant_id IS NOT NULL;
CREATE INDEX bindings_by_placement ON bindings (placement_id, business_id) WHERE placement_id IS NOT NULL;

-- For the statements that change several rows by id, which cannot use LATERAL.
CREATE INDEX bindings_by_id ON bindings (id) WHERE id IS NOT NULL;
CREATE INDEX license_keys_by_id ON license_keys (id) WHERE id IS NOT NULL;
CREATE INDEX pool_keys_by_id ON pool_keys (id) WHERE id IS NOT NULL;

-- ON CONFLICT needs these to have no WHERE. The other collation compares the same bytes, and
-- hides the index from a query that names only the business.
ALTER TABLE purchases DROP CONSTRAINT purchases_business_id_external_id_id_space_kind_key;
CREATE UNIQUE INDEX purchases_by_external_id ON purchases (external_id, id_space, kind, business_id COLLATE "POSIX");
ALTER TABLE events DROP CONSTRAINT events_business_id_source_id_external_id_key;
CREATE UNIQUE INDEX events_by_external_id ON events (external_id, source_id, business_id COLLATE "POSIX");
ALTER TABLE placements DROP CONSTRAINT placements_business_id_type_target_account_id_scope_key;
CREATE UNIQUE INDEX placements_by_target ON placements (target, type, account_id, scope, business_id COLLATE "POSIX");

-- Each old term is now deleted by its whole key.
-- +goose StatementBegin
CREATE OR REPLACE FUNCTION index_customer() RETURNS trigger LANGUAGE plpgsql AS $$
DECLARE
    old_term text;
BEGIN
    IF TG_OP <> 'INSERT' THEN
        FOR old_term IN SELECT search_terms(OLD.name, OLD.email) LOOP
            DELETE FROM customer_terms WHERE business_id = OLD.business_id AND term = old_term AND customer_id = OLD.id;
        END LOOP;
    END IF;
    IF TG_OP <> 'DELETE' THEN
        INSERT INTO customer_terms SELECT NEW.business_id, term, NEW.id FROM search_terms(NEW.name, NEW.email) AS term;
    END IF;
    RETURN NULL;
END $$;
-- +goose StatementEnd
