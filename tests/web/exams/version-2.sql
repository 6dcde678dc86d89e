-- A sample database of version 2. It never changes: every later probgen must open it.
BEGIN TRANSACTION;
CREATE TABLE exam_rules (
	exam_id TEXT NOT NULL,
	time_zone TEXT NOT NULL,
	opens DOUBLE,
	closes DOUBLE,
	attempts INTEGER,
	feedback TEXT NOT NULL,
	released BOOLEAN NOT NULL,
	PRIMARY KEY (exam_id)
);
INSERT INTO "exam_rules" VALUES('0123456789ab','Europe/Berlin',1894262400.0,1894273200.0,2,'after closing',0);
CREATE TABLE practice_progress (
	browser_hash TEXT NOT NULL,
	progress TEXT NOT NULL,
	updated DOUBLE NOT NULL,
	PRIMARY KEY (browser_hash)
);
CREATE TABLE probgen_version (
	version_num VARCHAR(32) NOT NULL,
	CONSTRAINT probgen_version_pkc PRIMARY KEY (version_num)
);
INSERT INTO "probgen_version" VALUES('2');
CREATE TABLE seats (
	id INTEGER NOT NULL,
	exam_id TEXT NOT NULL,
	student_id TEXT NOT NULL,
	link TEXT NOT NULL,
	draft TEXT NOT NULL,
	saved_by TEXT NOT NULL,
	extra_attempts INTEGER NOT NULL,
	saved_sequence INTEGER NOT NULL,
	extension DOUBLE,
	saved DOUBLE,
	saw_solutions DOUBLE,
	saved_paper TEXT,
	PRIMARY KEY (id),
	CONSTRAINT one_seat_each UNIQUE (exam_id, student_id),
	CONSTRAINT one_seat_per_link UNIQUE (link)
);
INSERT INTO "seats" VALUES(1,'0123456789ab','001','11111111111111111111111111111111','{"1a": "84.9 MPa"}','',0,0,NULL,1894266000.0,NULL,'5d41402abc4b2a76b9719d911017c592');
INSERT INTO "seats" VALUES(2,'0123456789ab','002','22222222222222222222222222222222','{"1a": "\u221212 \u00b5\u03b5"}','',1,0,1894294800.0,1894266000.0,NULL,'5d41402abc4b2a76b9719d911017c592');
CREATE TABLE sign_ins (
	token_hash TEXT NOT NULL,
	expires DOUBLE NOT NULL,
	PRIMARY KEY (token_hash)
);
CREATE TABLE submissions (
	id INTEGER NOT NULL,
	seat_id INTEGER NOT NULL,
	received DOUBLE NOT NULL,
	receipt TEXT NOT NULL,
	kind TEXT NOT NULL,
	answers TEXT NOT NULL,
	paper TEXT NOT NULL,
	PRIMARY KEY (id),
	CONSTRAINT submission_seat FOREIGN KEY(seat_id) REFERENCES seats (id)
);
INSERT INTO "submissions" VALUES(1,1,1894266000.0,'AAAA-AAAA-AAAA','submitted','{"1a": "84.9 MPa"}','5d41402abc4b2a76b9719d911017c592');
INSERT INTO "submissions" VALUES(2,1,1894273205.0,'BBBB-BBBB-BBBB','late','{"1a": "85 MPa"}','5d41402abc4b2a76b9719d911017c592');
CREATE INDEX ix_submissions_seat_id ON submissions (seat_id);
COMMIT;
