package io.bloomery.store.redis;

import io.lettuce.core.RedisCommandExecutionException;
import io.lettuce.core.RedisCommandInterruptedException;
import io.lettuce.core.RedisCommandTimeoutException;
import io.lettuce.core.RedisConnectionException;
import io.lettuce.core.internal.ExceptionFactory;
import io.lettuce.core.protocol.Command;
import io.lettuce.core.protocol.RedisStateMachine;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufAllocator;
import java.io.Closeable;
import java.io.EOFException;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.StandardSocketOptions;
import java.nio.channels.SelectionKey;
import java.nio.channels.Selector;
import java.nio.channels.SocketChannel;
import java.time.Duration;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/** A socket on which the caller's own thread sends a command and reads its reply, with Lettuce's encoder and decoder. */
final class Line implements AutoCloseable {
    private static final int READ_BYTES = 32 << 10;

    private final SocketChannel socket;
    private final Selector selector;
    private final SelectionKey key;
    private final Duration timeout;
    private final RedisStateMachine decoder = new RedisStateMachine();
    private long usedNanos = System.nanoTime();

    Line(InetSocketAddress server, Duration timeout) throws IOException {
        this.timeout = timeout;
        this.socket = SocketChannel.open();
        Selector opened = null;
        try {
            socket.socket().connect(server, (int) Math.min(Integer.MAX_VALUE, timeout.toMillis()));
            socket.setOption(StandardSocketOptions.TCP_NODELAY, true).configureBlocking(false);
            opened = Selector.open();
            this.key = socket.register(opened, SelectionKey.OP_READ);
            this.selector = opened;
        } catch (IOException | RuntimeException e) {
            close(opened);
            close(socket);
            throw e;
        }
    }

    long idleNanos() {
        return System.nanoTime() - usedNanos;
    }

    /** After any exception but a {@link RedisCommandExecutionException}, the line must be closed. */
    <T> T run(Command<byte[], byte[], T> command) {
        usedNanos = System.nanoTime();
        ByteBuf buffer = ByteBufAllocator.DEFAULT.directBuffer(READ_BYTES);
        try {
            command.encode(buffer);
            buffer.readBytes(socket, buffer.readableBytes());
            while (buffer.isReadable()) {
                await(SelectionKey.OP_WRITE);
                buffer.readBytes(socket, buffer.readableBytes());
            }
            do {
                await(SelectionKey.OP_READ);
                if (buffer.discardReadBytes().writeBytes(socket, Math.max(READ_BYTES, buffer.writableBytes())) < 0) {
                    throw new EOFException("Redis closed the connection");
                }
            } while (!decoder.decode(buffer, command.getOutput()));
        } catch (IOException e) {
            throw new RedisConnectionException("the connection was lost", e);
        } finally {
            buffer.release();
        }
        if (command.getOutput().hasError()) {
            throw ExceptionFactory.createExecutionException(command.getError());
        }
        return command.get();
    }

    private void await(int operation) throws IOException {
        key.interestOps(operation);
        for (long left = timeout.toNanos() - idleNanos(); left > 0; left = timeout.toNanos() - idleNanos()) {
            if (selector.select(ready -> {}, TimeUnit.NANOSECONDS.toMillis(left) + 1) > 0) {
                return;
            }
            if (Thread.currentThread().isInterrupted()) {
                throw new RedisCommandInterruptedException(new InterruptedException());
            }
        }
        throw new RedisCommandTimeoutException("no reply within " + timeout.toMillis() + " ms");
    }

    @Override
    public void close() {
        close(selector);
        close(socket);
        decoder.close();
    }

    private static void close(@Nullable Closeable part) {
        try {
            if (part != null) {
                part.close();
            }
        } catch (IOException expected) {
            // Nothing is waiting to be sent.
        }
    }
}
