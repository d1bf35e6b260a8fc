using System.Collections.Concurrent;
using System.Net;
using System.Text;

namespace Pilm.Tests.Support;

/// <summary>Answers every request on loopback with one error of S3's, and notes who has signed it.</summary>
internal sealed class RefusingServer : IDisposable
{
    private readonly HttpListener _listener = new();

    public RefusingServer(int status, string code, string? redirectTo = null)
    {
        _listener.Prefixes.Add($"{Url}/");
        _listener.Start();
        Threads.Start(() =>
        {
            while (true)
                Answer(_listener.GetContext());
        });

        void Answer(HttpListenerContext call)
        {
            call.Request.InputStream.CopyTo(Stream.Null);
            string signer = call.Request.Headers["Authorization"] ?? "";
            Signers.Enqueue(signer);
            call.Response.StatusCode = status;
            call.Response.RedirectLocation = redirectTo;
            string body = $"<Error><Code>{code}</Code><Message>{signer}</Message></Error>";
            call.Response.Close(Encoding.UTF8.GetBytes(body), willBlock: true);
        }
    }

    public string Url { get; } = $"http://127.0.0.1:{Running.FreePort()}";

    /// <summary>The Authorization header of each request.</summary>
    public ConcurrentQueue<string> Signers { get; } = new();

    public void Dispose() => _listener.Close();
}
