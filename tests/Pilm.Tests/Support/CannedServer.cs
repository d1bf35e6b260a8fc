using System.Net;
using System.Net.Sockets;
using System.Text;

namespace Pilm.Tests.Support;

/// <summary>Answers every HTTP request on loopback alike, with so many blanks.</summary>
internal sealed class CannedServer : IDisposable
{
    private readonly TcpListener _listener = new(IPAddress.Loopback, Running.FreePort());

    public CannedServer(int status, string contentType, long length)
    {
        _listener.Start();
        Threads.Start(() =>
        {
            while (true)
                Answer(
                    $"HTTP/1.1 {status} Canned\r\nContent-Type: {contentType}\r\n"
                        + $"Content-Length: {length}\r\nConnection: close\r\n\r\n",
                    length
                );
        });
    }

    public string Address => $"{_listener.LocalEndpoint}";

    public void Dispose() => _listener.Dispose();

    private void Answer(string head, long length)
    {
        using TcpClient caller = _listener.AcceptTcpClient();
        using NetworkStream stream = caller.GetStream();
        using var request = new StreamReader(stream);
        while (!string.IsNullOrEmpty(request.ReadLine())) { }

        stream.Write(Encoding.ASCII.GetBytes(head));
        byte[] blanks = Encoding.ASCII.GetBytes(new string(' ', 1 << 20));
        for (long left = length; left > 0; left -= blanks.Length)
            stream.Write(blanks, 0, (int)Math.Min(left, blanks.Length));
    }
}
