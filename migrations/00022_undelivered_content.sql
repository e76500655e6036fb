-- +goose Up
-- When a files entitlement last lost its last file or link. It is NULL if none has since this version.
ALTER TABLE entitlements ADD COLUMN emptied_at timestamptz;

-- The products and entitlements that deliver nothing, or only instructions, on purpose.
CREATE TABLE dismissed_alerts (
    business_id text COLLATE "C" NOT NULL REFERENCES businesses,
    subject_id  text COLLATE "C" NOT NULL,
    PRIMARY KEY (business_id, subject_id)
);

CREATE INDEX access_without_entitlements ON access (business_id, product_id, id)
    WHERE status = 'active' AND entitlement_ids = '{}' AND origin IN ('order', 'subscription');

-- Set while the file store lacks the content.
ALTER TABLE files ADD COLUMN missing_since timestamptz;
CREATE INDEX files_missing ON files (business_id, missing_since) WHERE missing_since IS NOT NULL;

-- The items of a bulk action that still needed the change, and did not get it.
ALTER TABLE bulk_actions ADD COLUMN refused bigint NOT NULL DEFAULT 0;
