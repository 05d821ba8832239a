package io.bloomery.store.redis;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.lettuce.core.RedisChannelHandler;
import io.lettuce.core.RedisCommandExecutionException;
import io.lettuce.core.RedisConnectionStateListener;
import io.lettuce.core.RedisNoScriptException;
import io.lettuce.core.api.StatefulConnection;
import io.lettuce.core.api.StatefulRedisConnection;
import io.lettuce.core.codec.ByteArrayCodec;
import io.lettuce.core.output.StatusOutput;
import io.lettuce.core.protocol.Command;
import io.lettuce.core.protocol.CommandArgs;
import io.lettuce.core.protocol.CommandType;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.data.redis.connection.RedisConfiguration;
import org.springframework.data.redis.connection.lettuce.LettuceConnectionFactory;

/**
 * A short cut beside one Lettuce connection: a few {@link Line}s to the same server, which spare a script its two
 * hand-offs to Lettuce's thread and back. They open in the background while the connection is busy, and end with it.
 * Whenever there is none, the connection does the work.
 */
final class DirectLines implements RedisConnectionStateListener {
    private static final Logger LOG = LoggerFactory.getLogger(DirectLines.class);

    /** With more scripts in flight than this, Lettuce's thread is awake anyway, and sends them together. */
    private static final int MAX_LINES = 4;

    /** The scripts that find no line before one is opened. */
    private static final int MISSES_TO_OPEN = 8;

    /** Neither Redis nor anything on the way drops a socket that has been idle for less. */
    private static final long MAX_IDLE_NANOS = Duration.ofMillis(900).toNanos();

    private static final Pattern RUN_ID = Pattern.compile("run_id:(\\w+)");

    private final LettuceConnectionFactory factory;
    private final StatefulRedisConnection<byte[], byte[]> connection;
    private final InetSocketAddress server;
    private final Deque<Line> idle = new ArrayDeque<>();
    private int lines;
    private int misses;
    private boolean ended;

    DirectLines(
            LettuceConnectionFactory factory,
            StatefulRedisConnection<byte[], byte[]> connection,
            InetSocketAddress server) {
        this.factory = factory;
        this.connection = connection;
        this.server = server;
        connection.addListener(this);
    }

    boolean isBeside(StatefulConnection<?, ?> other) {
        return connection.equals(other);
    }

    /** Runs a script on a line, or else through the connection. It fails as it would there. */
    Reply run(Invocation script) {
        Line line = take();
        if (line != null) {
            boolean sound = false;
            try {
                Reply reply = new Reply(line.run(script.command()));
                sound = true;
                return reply;
            } catch (RedisCommandExecutionException answered) {
                sound = true;
                if (!(answered instanceof RedisNoScriptException)) {
                    throw answered;
                }
            } finally {
                giveBack(line, sound);
            }
        }
        return script.run(connection::sync);
    }

    private synchronized @Nullable Line take() {
        while (!idle.isEmpty() && idle.getLast().idleNanos() > MAX_IDLE_NANOS) {
            idle.removeLast().close();
            lines--;
        }
        if (idle.isEmpty() && !ended && lines < MAX_LINES && ++misses >= MISSES_TO_OPEN) {
            misses = 0;
            lines++;
            Link.inBackground(this::open);
        }
        return idle.pollFirst();
    }

    private synchronized void giveBack(Line line, boolean sound) {
        if (sound && !ended && connection.isOpen()) {
            idle.addFirst(line);
        } else {
            line.close();
            lines--;
        }
    }

    /** A proxy may send a new socket to another server than the connection's, so each must name its server. */
    private void open() {
        Line line = null;
        try {
            line = new Line(server, connection.getTimeout());
            signIn(line);
            if (!runId(send(line, CommandType.INFO, List.of("server")))
                    .equals(runId(connection.sync().info("server")))) {
                throw new IOException("it reached another server");
            }
            giveBack(line, true);
        } catch (IOException | RuntimeException e) {
            LOG.debug("Scripts for {} keep to the shared connection", server, e);
            if (line != null) {
                line.close();
            }
            end();
        }
    }

    private void signIn(Line line) {
        RedisConfiguration.WithAuthentication account = factory.isRedisSentinelAware()
                ? Objects.requireNonNull(factory.getSentinelConfiguration())
                : factory.getStandaloneConfiguration();
        if (account.getPassword().isPresent()) {
            String password = new String(account.getPassword().get());
            String user = account.getUsername();
            send(line, CommandType.AUTH, user == null || user.isEmpty() ? List.of(password) : List.of(user, password));
        }
        if (factory.getDatabase() != 0) {
            send(line, CommandType.SELECT, List.of(Integer.toString(factory.getDatabase())));
        }
    }

    private static String send(Line line, CommandType type, List<String> words) {
        CommandArgs<byte[], byte[]> arguments = new CommandArgs<>(ByteArrayCodec.INSTANCE);
        words.forEach(word -> arguments.add(word.getBytes(UTF_8)));
        return line.run(new Command<>(type, new StatusOutput<>(ByteArrayCodec.INSTANCE), arguments));
    }

    private static String runId(String info) throws IOException {
        Matcher id = RUN_ID.matcher(info);
        if (!id.find()) {
            throw new IOException("the server does not name itself");
        }
        return id.group(1);
    }

    @Override
    public void onRedisDisconnected(RedisChannelHandler<?, ?> closed) {
        end();
    }

    private synchronized void end() {
        ended = true;
        idle.forEach(Line::close);
        idle.clear();
    }
}
