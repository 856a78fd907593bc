import java.io.BufferedReader;
import java.io.InputStreamReader;
import java.net.URLDecoder;
import java.nio.charset.StandardCharsets;
import java.sql.*;
import java.util.*;
import java.util.concurrent.*;

/** The Java end of the protocol in test/support/clients/bridge.js. */
public class JdbcBridge {
  static final Map<String, PreparedStatement> reused = new HashMap<>();
  static Connection connection;
  static volatile Statement running;

  public static void main(String[] arguments) throws Exception {
    connection = DriverManager.getConnection(arguments[0]);
    ExecutorService worker = Executors.newSingleThreadExecutor();
    BufferedReader input = new BufferedReader(new InputStreamReader(System.in));
    for (String line; (line = input.readLine()) != null; ) {
      List<String> words =
          Arrays.stream(line.split(" ", -1)).map(word -> URLDecoder.decode(word, StandardCharsets.UTF_8)).toList();
      if (words.get(0).equals("cancel")) running.cancel();
      else worker.execute(() -> System.out.println(answer(words)));
    }
    worker.shutdown();
  }

  static String answer(List<String> words) {
    try {
      return "{\"rows\": " + perform(words.get(0), words.get(1), words.subList(2, words.size())) + "}";
    } catch (SQLException error) {
      return "{\"code\": " + quote(error.getSQLState()) + ", \"message\": " + quote(error.getMessage()) + "}";
    }
  }

  static String perform(String operation, String sql, List<String> values) throws SQLException {
    switch (operation) {
      case "query", "page" -> {
        try (PreparedStatement statement = connection.prepareStatement(sql)) {
          if (operation.equals("page")) statement.setFetchSize(2);
          return query(statement, values);
        }
      }
      case "reuse" -> {
        if (!reused.containsKey(sql)) reused.put(sql, connection.prepareStatement(sql));
        return query(reused.get(sql), values);
      }
      case "script" -> {
        try (Statement statement = connection.createStatement()) {
          statement.execute(sql);
        }
      }
      case "begin" -> connection.setAutoCommit(false);
      default -> {
        if (operation.equals("commit")) connection.commit();
        else connection.rollback();
        connection.setAutoCommit(true);
      }
    }
    return "[]";
  }

  static String query(PreparedStatement statement, List<String> values) throws SQLException {
    for (int index = 0; index < values.size(); index++) {
      String value = values.get(index).substring(1);
      if (values.get(index).startsWith("i")) statement.setInt(index + 1, Integer.parseInt(value));
      else statement.setString(index + 1, value);
    }
    running = statement;
    try (ResultSet result = statement.executeQuery()) {
      ResultSetMetaData columns = result.getMetaData();
      StringJoiner rows = new StringJoiner(",", "[", "]");
      while (result.next()) {
        StringJoiner row = new StringJoiner(",", "{", "}");
        for (int column = 1; column <= columns.getColumnCount(); column++) {
          row.add(quote(columns.getColumnLabel(column)) + ":" + quote(result.getObject(column)));
        }
        rows.add(row.toString());
      }
      return rows.toString();
    }
  }

  static String quote(Object value) {
    if (value == null) return "null";
    return '"' + value.toString().replace("\\", "\\\\").replace("\"", "\\\"").replace("\n", "\\n") + '"';
  }
}
