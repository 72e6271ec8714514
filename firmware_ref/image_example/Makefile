# A firmware with no agent: an ICM-20948 on SPI, read by DMA on data-ready, feeds CDOE.
#
#   make && imu-hil check

BUILD ?= build
PREFIX ?= arm-none-eabi-

SOURCES = $(wildcard *.c) $(addprefix ../filters/,cdoe.c doe.c attitude.c half_angle.c scalar.c)

$(BUILD)/app.elf: $(SOURCES) $(wildcard *.h ../filters/*.h) ../example/example.ld Makefile
	mkdir -p $(BUILD)
	$(PREFIX)gcc -mthumb -mcpu=cortex-m4 -mfpu=fpv4-sp-d16 -mfloat-abi=hard \
	    -std=c11 -O2 -g -Wall -Wextra -Werror -fno-math-errno -I../filters -I../example \
	    -T ../example/example.ld -nostartfiles --specs=nano.specs $(SOURCES) -lm -o $@
