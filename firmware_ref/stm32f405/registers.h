/* The registers of the STM32F4 that this firmware uses, named as in ST's manual RM0090. */
#ifndef STM32F405_REGISTERS_H
#define STM32F405_REGISTERS_H

#include <stdint.h>

#define REGISTER(address) (*(volatile uint32_t *)(address))

#define RCC_CR REGISTER(0x40023800u)
#define RCC_PLLCFGR REGISTER(0x40023804u)
#define RCC_CFGR REGISTER(0x40023808u)
#define RCC_AHB1ENR REGISTER(0x40023830u)
#define RCC_APB1ENR REGISTER(0x40023840u)
#define RCC_APB2ENR REGISTER(0x40023844u)
#define RCC_CR_HSION (1u << 0)
#define RCC_CR_HSIRDY (1u << 1)
#define RCC_CR_HSEON (1u << 16)
#define RCC_CR_HSERDY (1u << 17)
#define RCC_CR_HSEBYP (1u << 18)
#define RCC_CR_PLLON (1u << 24)
#define RCC_CR_PLLRDY (1u << 25)
#define RCC_PLLCFGR_FIELDS 0x0F437FFFu
#define RCC_PLLCFGR_PLLSRC_HSE (1u << 22)
#define RCC_CFGR_SW (3u << 0)
#define RCC_CFGR_SW_HSI 0u
#define RCC_CFGR_SW_PLL 2u
#define RCC_CFGR_SWS_SHIFT 2
#define RCC_CFGR_PPRE1_SHIFT 10
#define RCC_CFGR_PPRE2_SHIFT 13
#define RCC_APB1ENR_PWREN (1u << 28)

#define PWR_CR REGISTER(0x40007000u)
#define PWR_CSR REGISTER(0x40007004u)
#define PWR_CR_VOS_SHIFT 14
#define PWR_CR_VOS (3u << PWR_CR_VOS_SHIFT)
#define PWR_CR_ODEN (1u << 16)
#define PWR_CR_ODSWEN (1u << 17)
#define PWR_CSR_ODRDY (1u << 16)
#define PWR_CSR_ODSWRDY (1u << 17)

#define FLASH_ACR REGISTER(0x40023C00u)
#define FLASH_ACR_LATENCY 7u
#define FLASH_ACR_PRFTEN (1u << 8)
#define FLASH_ACR_ICEN (1u << 9)
#define FLASH_ACR_DCEN (1u << 10)

#define DBGMCU_IDCODE REGISTER(0xE0042000u)
#define DBGMCU_DEV_ID 0xFFFu
#define DBGMCU_REV_AND_DEV_ID 0xFFFF0FFFu
#define DBGMCU_DEV_ID_STM32F2 0x411u
#define DBGMCU_STM32F405_REVISION_A 0x20000413u

#define SYST_CSR REGISTER(0xE000E010u)
#define SYST_RVR REGISTER(0xE000E014u)
#define SYST_CVR REGISTER(0xE000E018u)
#define SYST_CSR_ENABLE (1u << 0)
#define SYST_CSR_TICKINT (1u << 1)
#define SYST_CSR_CLKSOURCE (1u << 2)

#define SCB_ICSR REGISTER(0xE000ED04u)
#define SCB_VTOR REGISTER(0xE000ED08u)
#define SCB_ICSR_PENDSTCLR (1u << 25)

typedef volatile struct {
    uint32_t MODER, OTYPER, OSPEEDR, PUPDR, IDR, ODR, BSRR, LCKR, AFR[2];
} Gpio;

#define GPIO(port) ((Gpio *)(0x40020000u + 0x400u * (port))) /* port A is 0 */
#define GPIO_MODE_ALTERNATE 2u
#define GPIO_SPEED_MEDIUM 1u
#define GPIO_PULL_UP 1u

typedef volatile struct {
    uint32_t SR, DR, BRR, CR1, CR2, CR3;
} Usart;

#define USART_CR1_RE (1u << 2)
#define USART_CR1_TE (1u << 3)
#define USART_CR1_UE (1u << 13)
#define USART_CR1_OVER8 (1u << 15)
#define USART_CR3_DMAR (1u << 6)
#define USART_CR3_DMAT (1u << 7)

typedef volatile struct {
    uint32_t CR, NDTR, PAR, M0AR, M1AR, FCR;
} DmaStream;

typedef volatile struct {
    uint32_t ISR[2], IFCR[2];
    DmaStream stream[8];
} Dma;

#define DMA(number) ((Dma *)(0x40026000u + 0x400u * ((number) - 1)))
#define RCC_AHB1ENR_DMAEN(number) (1u << (20 + (number)))
#define DMA_SXCR_EN (1u << 0)
#define DMA_SXCR_DIR_TO_PERIPHERAL (1u << 6)
#define DMA_SXCR_CIRC (1u << 8)
#define DMA_SXCR_MINC (1u << 10)
#define DMA_SXCR_CHSEL(channel) ((uint32_t)(channel) << 25)
#define DMA_STREAM_FLAGS(stream) (0x3Du << (6 * ((stream) % 2) + 16 * ((stream) / 2 % 2)))

#endif
