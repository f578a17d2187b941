package dev.hedgerow.wire;

import static java.nio.charset.StandardCharsets.US_ASCII;

import io.netty.util.NetUtil;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.net.BindException;
import java.net.DatagramPacket;
import java.net.DatagramSocket;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.StringJoiner;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;

/** A name server on loopback that answers A and AAAA questions over UDP and TCP, with a TTL of an hour. */
final class FakeDnsServer implements AutoCloseable {
    private static final int HEADER_BYTES = 12;
    private static final int MAX_DATAGRAM_BYTES = 512;
    private static final int MAX_MESSAGE_BYTES = 65_535;
    private static final int TYPE_A = 1;
    private static final int AUTHORITATIVE_RESPONSE = 0x8580;
    private static final int TRUNCATED = 0x0200;
    private static final int NO_SUCH_NAME = 3;
    private static final int POINTER_TO_QUESTION = 0xc000 | HEADER_BYTES;

    /** The addresses of each name that exists. */
    final Map<String, List<String>> zone = new ConcurrentHashMap<>();
    /** The name in each question for A records so far. */
    final List<String> asked = new CopyOnWriteArrayList<>();
    /** The names whose questions get no answer over UDP. */
    final Set<String> droppedOverUdp = ConcurrentHashMap.newKeySet();

    private final ServerSocket tcp;
    private final DatagramSocket udp;

    private FakeDnsServer(ServerSocket tcp, DatagramSocket udp) {
        this.tcp = tcp;
        this.udp = udp;
        new Thread(this::serveUdp).start();
        new Thread(this::serveTcp).start();
    }

    /** Starts a server on a port that is free for both protocols. */
    static FakeDnsServer start() throws IOException {
        while (true) {
            ServerSocket tcp = new ServerSocket(0, 50, NetUtil.LOCALHOST4);
            try {
                return new FakeDnsServer(tcp, new DatagramSocket(tcp.getLocalPort(), NetUtil.LOCALHOST4));
            } catch (BindException takenForUdp) {
                tcp.close();
            }
        }
    }

    /** Returns the lines of a {@code resolv.conf} that lead here. */
    String resolvConf() {
        return "port " + tcp.getLocalPort() + "\nnameserver 127.0.0.1\n";
    }

    @Override
    public void close() throws IOException {
        udp.close();
        tcp.close();
    }

    private void serveUdp() {
        try {
            while (true) {
                DatagramPacket packet = new DatagramPacket(new byte[MAX_DATAGRAM_BYTES], MAX_DATAGRAM_BYTES);
                udp.receive(packet);
                if (!droppedOverUdp.contains(readName(ByteBuffer.wrap(packet.getData())))) {
                    packet.setData(answer(packet.getData(), MAX_DATAGRAM_BYTES));
                    udp.send(packet);
                }
            }
        } catch (IOException closed) {
            // The test is over.
        }
    }

    private void serveTcp() {
        while (!tcp.isClosed()) {
            try (Socket socket = tcp.accept()) {
                DataInputStream in = new DataInputStream(socket.getInputStream());
                byte[] answer = answer(in.readNBytes(in.readUnsignedShort()), MAX_MESSAGE_BYTES);
                DataOutputStream out = new DataOutputStream(socket.getOutputStream());
                out.writeShort(answer.length);
                out.write(answer);
            } catch (IOException closed) {
                // The client has gone, or the test is over.
            }
        }
    }

    private byte[] answer(byte[] query, int maxBytes) {
        ByteBuffer in = ByteBuffer.wrap(query);
        String name = readName(in);
        short type = in.getShort();
        short recordClass = in.getShort();
        if (type == TYPE_A) {
            asked.add(name);
        }
        List<String> addresses = zone.get(name);
        int flags = AUTHORITATIVE_RESPONSE | (addresses == null ? NO_SUCH_NAME : 0);
        int records = 0;
        ByteBuffer out = ByteBuffer.allocate(maxBytes).put(query, 0, in.position());
        for (String address : addresses == null ? List.<String>of() : addresses) {
            byte[] bytes = NetUtil.createByteArrayFromIpAddressString(address);
            if ((bytes.length == 4) != (type == TYPE_A)) {
                continue;
            }
            if (out.remaining() < 12 + bytes.length) {
                flags |= TRUNCATED;
                break;
            }
            out.putShort((short) POINTER_TO_QUESTION)
                    .putShort(type)
                    .putShort(recordClass)
                    .putInt(3600);
            out.putShort((short) bytes.length).put(bytes);
            records++;
        }
        out.putShort(2, (short) flags).putShort(6, (short) records).putInt(8, 0);
        return Arrays.copyOf(out.array(), out.position());
    }

    /** Reads the name in the question, and leaves the buffer just past it. */
    private static String readName(ByteBuffer message) {
        StringJoiner name = new StringJoiner(".");
        message.position(HEADER_BYTES);
        for (int length = message.get(); length > 0; length = message.get()) {
            byte[] label = new byte[length];
            message.get(label);
            name.add(new String(label, US_ASCII));
        }
        return name.toString();
    }
}
