/* A pump drive on libmodbus, with Delta's addresses. Every other address is plain memory.
 *
 *   pump tcp         listens on a free loopback port
 *   pump rtu FD      is unit 1 on the master side of a pseudo-terminal
 *
 * It prints its TCP port, then answers each line of standard input with one line, until that ends.
 */
#include <arpa/inet.h>
#include <modbus/modbus.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/select.h>
#include <time.h>
#include <unistd.h>

enum { COMMAND = 0x2000, SETPOINT = 0x2001, SET_TO = 0x2102, FREQUENCY = 0x2103, REGISTERS = 60000, LOG = 1 << 16 };

static modbus_t *bus;
static modbus_mapping_t *map;
static fd_set clients;
static int listener = -1, hung, dropped, to_ignore, writes;
static struct { double time; int address, value; } written[LOG];

static void log_writes(const uint8_t *request) {
    int address = request[1] << 8 | request[2];
    int count = request[0] == 6 ? 1 : request[0] == 16 ? request[3] << 8 | request[4] : 0;
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    for (int at = address; at < address + count && address + count <= REGISTERS && writes < LOG; at++) {
        written[writes].time = now.tv_sec + now.tv_nsec / 1e9;
        written[writes].address = at;
        written[writes++].value = map->tab_registers[at];
    }
}

static void hang_up(int client) {
    close(client);
    FD_CLR(client, &clients);
}

static void serve(int client) {
    uint8_t request[MODBUS_MAX_ADU_LENGTH];
    modbus_set_socket(bus, client);
    int length = modbus_receive(bus, request);
    if (length < 0 && listener >= 0) hang_up(client);
    if (length <= 0 || hung || (to_ignore && to_ignore--)) return;
    modbus_reply(bus, request, length, map);
    log_writes(request + modbus_get_header_length(bus));
    uint16_t *registers = map->tab_registers;
    registers[SET_TO] = registers[SETPOINT];
    registers[FREQUENCY] = (registers[COMMAND] & 3) == 2 ? registers[SETPOINT] : 0;
}

static void obey(void) {
    char line[80], verb[16] = "";
    int address = 0, value = 0;
    if (!fgets(line, sizeof line, stdin)) exit(0);
    sscanf(line, "%15s %d %d", verb, &address, &value);
    if (!strcmp(verb, "get")) printf("%d", map->tab_registers[address]);
    if (!strcmp(verb, "coil")) printf("%d", map->tab_bits[address]);
    if (!strcmp(verb, "set")) map->tab_registers[address] = value;
    if (!strcmp(verb, "input")) map->tab_input_registers[address] = map->tab_input_bits[address] = value;
    if (!strcmp(verb, "float")) {
        uint32_t bits = map->tab_registers[address] << 16 | map->tab_registers[address + 1];
        float number;
        memcpy(&number, &bits, sizeof number);
        printf("%.9g", number);
    }
    if (!strcmp(verb, "ignore")) to_ignore = address;
    if (!strcmp(verb, "hang")) hung = 1;
    if (!strcmp(verb, "resume")) hung = dropped = 0;
    if (!strcmp(verb, "drop")) {
        dropped = 1;
        for (int client = 0; client < FD_SETSIZE; client++)
            if (FD_ISSET(client, &clients)) hang_up(client);
    }
    if (!strcmp(verb, "writes"))
        for (int i = 0; i < writes; i++)
            printf("%.6f,%d,%d ", written[i].time, written[i].address, written[i].value);
    puts("");
}

int main(int count, char **arguments) {
    struct sockaddr_in address = {0};
    socklen_t size = sizeof address;
    signal(SIGPIPE, SIG_IGN);
    setvbuf(stdout, NULL, _IOLBF, 0);
    map = modbus_mapping_new(REGISTERS, REGISTERS, REGISTERS, REGISTERS);
    if (count > 2) {
        bus = modbus_new_rtu("unused", 9600, 'N', 8, 1);
        modbus_set_slave(bus, 1);
        FD_SET(atoi(arguments[2]), &clients);
    } else {
        bus = modbus_new_tcp("127.0.0.1", 0);
        if ((listener = modbus_tcp_listen(bus, 16)) < 0) return 1;
        getsockname(listener, (struct sockaddr *)&address, &size);
    }
    printf("%d\n", ntohs(address.sin_port));

    for (;;) {
        fd_set ready = clients;
        FD_SET(STDIN_FILENO, &ready);
        if (listener >= 0) FD_SET(listener, &ready);
        if (select(FD_SETSIZE, &ready, NULL, NULL, NULL) < 0) continue;
        for (int client = 0; client < FD_SETSIZE; client++)
            if (FD_ISSET(client, &clients) && FD_ISSET(client, &ready)) serve(client);
        if (listener >= 0 && FD_ISSET(listener, &ready)) {
            int client = accept(listener, NULL, NULL);
            if (client >= 0) FD_SET(client, &clients);
            if (client >= 0 && dropped) hang_up(client);
        }
        if (FD_ISSET(STDIN_FILENO, &ready)) obey();
    }
}
