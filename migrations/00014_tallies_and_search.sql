-- What keeps the dashboard's pages from growing with the business. Triggers
-- write the tallies and the search terms, so no writer can forget them.

-- +goose Up
-- A change to grants only ever adds a row here, so purchases never wait for one
-- another. A job folds the rows into the two tables below; readers add up both.
CREATE TABLE grant_changes (
    business_id    text COLLATE "C" NOT NULL,
    entitlement_id text COLLATE "C" NOT NULL,
    status         text NOT NULL,
    -- Negative for grants that left the status.
    grants         bigint NOT NULL,
    -- The day, in UTC, on which they arrived at Delivered or Revoked.
    day            date
);
CREATE INDEX grant_changes_by_business ON grant_changes (business_id);

CREATE TABLE grant_totals (
    business_id    text COLLATE "C" NOT NULL,
    entitlement_id text COLLATE "C" NOT NULL,
    status         text NOT NULL,
    grants         bigint NOT NULL,
    PRIMARY KEY (business_id, entitlement_id, status)
);

CREATE TABLE grant_days (
    business_id text COLLATE "C" NOT NULL,
    day         date NOT NULL,
    status      text NOT NULL,
    grants      bigint NOT NULL,
    PRIMARY KEY (business_id, day, status)
);

CREATE FUNCTION arrival_day(status text, delivered_at timestamptz, revoked_at timestamptz) RETURNS date
LANGUAGE sql IMMUTABLE AS $$
    SELECT (CASE status WHEN 'Delivered' THEN delivered_at WHEN 'Revoked' THEN revoked_at END AT TIME ZONE 'UTC')::date
$$;

-- +goose StatementBegin
CREATE FUNCTION tally_grants() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    IF TG_OP = 'INSERT' THEN
        INSERT INTO grant_changes
        SELECT business_id, entitlement_id, status, count(*), arrival_day(status, delivered_at, revoked_at) FROM added GROUP BY 1, 2, 3, 5;
    ELSIF TG_OP = 'DELETE' THEN
        INSERT INTO grant_changes SELECT business_id, entitlement_id, status, -count(*), NULL FROM removed GROUP BY 1, 2, 3;
    ELSE
        INSERT INTO grant_changes VALUES
            (OLD.business_id, OLD.entitlement_id, OLD.status, -1, NULL),
            (NEW.business_id, NEW.entitlement_id, NEW.status, 1, arrival_day(NEW.status, NEW.delivered_at, NEW.revoked_at));
    END IF;
    RETURN NULL;
END $$;
-- +goose StatementEnd

CREATE TRIGGER tally_added AFTER INSERT ON grants REFERENCING NEW TABLE AS added FOR EACH STATEMENT EXECUTE FUNCTION tally_grants();
CREATE TRIGGER tally_removed AFTER DELETE ON grants REFERENCING OLD TABLE AS removed FOR EACH STATEMENT EXECUTE FUNCTION tally_grants();
CREATE TRIGGER tally_moved AFTER UPDATE OF status ON grants FOR EACH ROW WHEN (OLD.status <> NEW.status) EXECUTE FUNCTION tally_grants();

INSERT INTO grant_changes
SELECT business_id, entitlement_id, status, count(*), arrival_day(status, delivered_at, revoked_at) FROM grants GROUP BY 1, 2, 3, 5;

-- A customer's name and address from each of their words on, so that the start
-- of any word is a range of the primary key.
CREATE TABLE customer_terms (
    business_id text COLLATE "C" NOT NULL,
    term        text COLLATE "C" NOT NULL,
    customer_id text COLLATE "C" NOT NULL,
    PRIMARY KEY (business_id, term, customer_id)
);

-- Takes out letter case and accents, and leaves words with one space between them.
CREATE FUNCTION search_text(typed text) RETURNS text LANGUAGE sql IMMUTABLE AS $$
    SELECT left(btrim(regexp_replace(
        regexp_replace(lower(normalize(typed, NFKD)), '[\u0300-\u036f''’]', '', 'g'), '[\s@.,+_"<>()-]+', ' ', 'g')), 200)
$$;

-- The last word of an address is left out: nobody is looked for by "com".
CREATE FUNCTION search_terms(name text, email text) RETURNS SETOF text LANGUAGE sql IMMUTABLE AS $$
    SELECT DISTINCT array_to_string(words[i:], ' ')
    FROM (VALUES (string_to_array(search_text(name), ' '), 0), (string_to_array(search_text(email), ' '), 1)) AS texts (words, spare),
        generate_series(1, least(cardinality(words) - spare, 8)) AS i
$$;

-- +goose StatementBegin
CREATE FUNCTION index_customer() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    IF TG_OP <> 'INSERT' THEN
        DELETE FROM customer_terms
        WHERE business_id = OLD.business_id AND customer_id = OLD.id AND term = ANY (ARRAY(SELECT search_terms(OLD.name, OLD.email)));
    END IF;
    IF TG_OP <> 'DELETE' THEN
        INSERT INTO customer_terms SELECT NEW.business_id, term, NEW.id FROM search_terms(NEW.name, NEW.email) AS term;
    END IF;
    RETURN NULL;
END $$;
-- +goose StatementEnd

CREATE TRIGGER index_customer AFTER INSERT OR DELETE OR UPDATE OF name, email ON customers FOR EACH ROW EXECUTE FUNCTION index_customer();

INSERT INTO customer_terms SELECT business_id, term, id FROM customers, search_terms(name, email) AS term;

-- The id and the address of a customer who was merged into another.
CREATE TABLE customer_aliases (
    business_id text COLLATE "C" NOT NULL,
    kind        text NOT NULL CHECK (kind IN ('id', 'email')),
    alias       text COLLATE "C" NOT NULL,
    customer_id text COLLATE "C" NOT NULL,
    PRIMARY KEY (business_id, alias, kind),
    FOREIGN KEY (business_id, customer_id) REFERENCES customers
);
CREATE INDEX customer_aliases_by_customer ON customer_aliases (business_id, customer_id);

CREATE INDEX grants_not_delivered_by_entitlement ON grants (business_id, entitlement_id, status, id) WHERE status <> 'Delivered';
CREATE INDEX grants_overdue ON grants (business_id, updated_at) WHERE status = 'Failed' OR (status = 'Pending' AND awaiting <> 'customer');
CREATE INDEX history_of_customer ON history (business_id, customer_id, id) WHERE purchase_id = '';
CREATE INDEX mails_by_purchase ON mails (business_id, purchase_id);
CREATE INDEX mails_troubled ON mails (business_id, id) WHERE status IN ('queued', 'failed') AND last_error <> '';
CREATE INDEX webhook_messages_failing ON webhook_messages (business_id, endpoint_id, id)
    WHERE status = 'failed' OR (status = 'pending' AND attempts > 0);
