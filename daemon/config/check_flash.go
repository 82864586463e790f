package config

func (c *Config) checkFlash(p *problems) {
	p.require(c.Flash == 0 || c.FlashDir != "", "flash-dir", "the flash tier needs a folder, such as /var/cache/chestore")
	p.require(c.Flash > 0 || c.FlashDir == "", "flash", "flash-dir is set, so give the tier a size, such as 100GB")
	p.require(c.Flash > 0 || c.FlashWritesPerDay == 0, "flash-writes-per-day", "there is no flash tier: set flash and flash-dir")
}
