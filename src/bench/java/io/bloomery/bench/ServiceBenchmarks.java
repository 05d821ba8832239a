package io.bloomery.bench;

import io.bloomery.bench.service.Throughput;
import java.io.IOException;
import java.net.InetSocketAddress;

/**
 * The service against its peers. Arguments: the host:port of a Redis with the RedisBloom module (or none), rounds, and a
 * pattern of trials.
 */
public final class ServiceBenchmarks {
    private ServiceBenchmarks() {}

    public static void main(String[] arguments) throws IOException {
        String[] address = (arguments.length > 0 ? arguments[0] : "none").split(":", -1);
        Throughput.run(
                address.length == 2 ? new InetSocketAddress(address[0], Integer.parseInt(address[1])) : null,
                arguments.length > 1 ? Integer.parseInt(arguments[1]) : 7,
                arguments.length > 2 ? arguments[2] : "");
    }
}
