//! The functions that sql/ declares, one file a topic.

mod allocate;
mod currency;
mod fixed;
mod measure;
mod mode;
mod report;
mod round;
mod tsql;
mod window;
