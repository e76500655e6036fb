-- +goose Up
-- Two customers who may be one person. A dismissed offer stays, so that it is not made again.
CREATE TABLE merge_offers (
    business_id text COLLATE "C" NOT NULL,
    customer_id text COLLATE "C" NOT NULL,
    other_id    text COLLATE "C" NOT NULL,
    cause       text NOT NULL,
    dismissed   boolean NOT NULL DEFAULT false,
    PRIMARY KEY (business_id, customer_id, other_id),
    FOREIGN KEY (business_id, customer_id) REFERENCES customers ON DELETE CASCADE,
    FOREIGN KEY (business_id, other_id) REFERENCES customers ON DELETE CASCADE
);
CREATE INDEX merge_offers_by_other ON merge_offers (other_id, business_id);

-- How often the links to a purchase's grants have been ended. With no row it is 0.
CREATE TABLE link_generations (
    business_id text COLLATE "C" NOT NULL,
    purchase_id text COLLATE "C" NOT NULL,
    generation  integer NOT NULL,
    PRIMARY KEY (business_id, purchase_id),
    FOREIGN KEY (business_id, purchase_id) REFERENCES purchases
);
