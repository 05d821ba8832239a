package io.bloomery.store.redis;

import io.lettuce.core.RedisNoScriptException;
import io.lettuce.core.ScriptOutputType;
import io.lettuce.core.cluster.api.sync.RedisClusterCommands;
import io.lettuce.core.codec.ByteArrayCodec;
import io.lettuce.core.output.NestedMultiOutput;
import io.lettuce.core.protocol.Command;
import io.lettuce.core.protocol.CommandArgs;
import io.lettuce.core.protocol.CommandType;
import java.util.Arrays;
import java.util.List;
import java.util.function.Supplier;

/** A script with its keys and arguments, ready to be sent any number of times. */
final class Invocation {
    private final Script script;
    private final byte[][] keys;
    private final byte[][] arguments;

    Invocation(Script script, List<String> keys, List<?> arguments) {
        this.script = script;
        this.keys = bytes(keys);
        this.arguments = bytes(arguments);
    }

    private static byte[][] bytes(List<?> values) {
        byte[][] bytes = new byte[values.size()][];
        Arrays.setAll(bytes, i -> RedisCalls.bytes(values.get(i)));
        return bytes;
    }

    /** A new command that runs the script if Redis has it cached. */
    Command<byte[], byte[], List<Object>> command() {
        CommandArgs<byte[], byte[]> words = new CommandArgs<>(ByteArrayCodec.INSTANCE)
                .add(script.sha1())
                .add(keys.length)
                .addValues(keys)
                .addValues(arguments);
        return new Command<>(CommandType.EVALSHA, new NestedMultiOutput<>(ByteArrayCodec.INSTANCE), words);
    }

    byte[] firstKey() {
        return keys[0];
    }

    /** Asks {@code redis} anew for each command, since a node that is importing a slot must be told before each. */
    Reply run(Supplier<RedisClusterCommands<byte[], byte[]>> redis) {
        try {
            return new Reply(redis.get().<List<?>>evalsha(script.sha1(), ScriptOutputType.MULTI, keys, arguments));
        } catch (RedisNoScriptException notCached) {
            return new Reply(redis.get().<List<?>>eval(script.source(), ScriptOutputType.MULTI, keys, arguments));
        }
    }
}
