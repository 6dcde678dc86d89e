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
INSERT INTO "exam_rules" VALUES('dc12e90edb86','Europe/Berlin',NULL,1894276800.0,NULL,'on release',0);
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
	saw_solutions DOUBLE, saved_paper TEXT, 
	PRIMARY KEY (id), 
	CONSTRAINT one_seat_each UNIQUE (exam_id, student_id), 
	CONSTRAINT one_seat_per_link UNIQUE (link)
);
INSERT INTO "seats" VALUES(1,'dc12e90edb86','001','c34579a9e37f9919d3bfc373134b8597','{"1a": "12 MPa"}','',0,0,NULL,1.79813529178075671198e+09,NULL,'e4203b06f9d2ea960da45647d56c5309');
INSERT INTO "seats" VALUES(2,'dc12e90edb86','002','d17a0846b491c04ee6dd429f938f1c58','{"1a": "7"}','',0,0,NULL,1.79813529180385088925e+09,NULL,'ff1d11688f2411d758c02fdb9c7f6169');
INSERT INTO "seats" VALUES(3,'14c28239a0a7','001','1fc814e9babf73deb5a416668f133172','{}','',0,0,NULL,NULL,NULL,NULL);
INSERT INTO "seats" VALUES(4,'14c28239a0a7','002','00407db4756c8ef82639cae6f2f8db30','{}','',0,0,NULL,NULL,NULL,NULL);
CREATE TABLE sign_ins (
	token_hash TEXT NOT NULL, 
	expires DOUBLE NOT NULL, 
	PRIMARY KEY (token_hash)
);
INSERT INTO "sign_ins" VALUES('71dd58ea35ef45be2f307fda210ce8833cd77bdf05e9ba663c680b3c4b1e099b',1.79817849160865163805e+09);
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
INSERT INTO "submissions" VALUES(1,1,1.79813529178075671198e+09,'Z3DM-XX36-MVGX','submitted','{"1a": "12 MPa"}','e4203b06f9d2ea960da45647d56c5309');
CREATE INDEX ix_submissions_seat_id ON submissions (seat_id);
COMMIT;
