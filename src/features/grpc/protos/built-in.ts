import { readFileSync } from 'node:fs'
import { createRequire } from 'node:module'

// Files that a project may import without having them, as it can with protoc or buf.

/** protobufjs has these as objects, and its JSON form relies on how they name their fields. */
const WELL_KNOWN = /^google\/protobuf\/(any|duration|empty|field_mask|struct|timestamp|wrappers)\.proto$/
const IN_PROTOBUFJS =
  /^google\/(protobuf\/(api|descriptor|source_context|type|compiler\/plugin)|api\/(annotations|http))\.proto$/

const ANY = 'import "google/protobuf/any.proto";'

function reflection(version: string): string {
  return `package grpc.reflection.${version};
    service ServerReflection {
      rpc ServerReflectionInfo(stream ServerReflectionRequest) returns (stream ServerReflectionResponse);
    }
    message ServerReflectionRequest {
      string host = 1;
      oneof message_request {
        string file_by_filename = 3; string file_containing_symbol = 4; ExtensionRequest file_containing_extension = 5;
        string all_extension_numbers_of_type = 6; string list_services = 7;
      }
    }
    message ServerReflectionResponse {
      string valid_host = 1; ServerReflectionRequest original_request = 2;
      oneof message_response {
        FileDescriptorResponse file_descriptor_response = 4; ExtensionNumberResponse all_extension_numbers_response = 5;
        ListServiceResponse list_services_response = 6; ErrorResponse error_response = 7;
      }
    }
    message ExtensionRequest { string containing_type = 1; int32 extension_number = 2; }
    message FileDescriptorResponse { repeated bytes file_descriptor_proto = 1; }
    message ExtensionNumberResponse { string base_type_name = 1; repeated int32 extension_number = 2; }
    message ListServiceResponse { repeated ServiceResponse service = 1; }
    message ServiceResponse { string name = 1; }
    message ErrorResponse { int32 error_code = 1; string error_message = 2; }`
}

const DECLARED: Record<string, string> = {
  'grpc/reflection/v1/reflection.proto': reflection('v1'),
  'grpc/reflection/v1alpha/reflection.proto': reflection('v1alpha'),
  'grpc/health/v1/health.proto': `package grpc.health.v1;
    service Health {
      rpc Check(HealthCheckRequest) returns (HealthCheckResponse);
      rpc Watch(HealthCheckRequest) returns (stream HealthCheckResponse);
    }
    message HealthCheckRequest { string service = 1; }
    message HealthCheckResponse {
      enum ServingStatus { UNKNOWN = 0; SERVING = 1; NOT_SERVING = 2; SERVICE_UNKNOWN = 3; }
      ServingStatus status = 1;
    }`,
  'google/rpc/status.proto': `package google.rpc; ${ANY}
    message Status { int32 code = 1; string message = 2; repeated google.protobuf.Any details = 3; }`,
  'google/rpc/error_details.proto': `package google.rpc; import "google/protobuf/duration.proto";
    message ErrorInfo { string reason = 1; string domain = 2; map<string, string> metadata = 3; }
    message RetryInfo { google.protobuf.Duration retry_delay = 1; }
    message DebugInfo { repeated string stack_entries = 1; string detail = 2; }
    message QuotaFailure {
      message Violation { string subject = 1; string description = 2; }
      repeated Violation violations = 1;
    }
    message PreconditionFailure {
      message Violation { string type = 1; string subject = 2; string description = 3; }
      repeated Violation violations = 1;
    }
    message BadRequest {
      message FieldViolation {
        string field = 1; string description = 2; string reason = 3; LocalizedMessage localized_message = 4;
      }
      repeated FieldViolation field_violations = 1;
    }
    message RequestInfo { string request_id = 1; string serving_data = 2; }
    message ResourceInfo { string resource_type = 1; string resource_name = 2; string owner = 3; string description = 4; }
    message Help { message Link { string description = 1; string url = 2; } repeated Link links = 1; }
    message LocalizedMessage { string locale = 1; string message = 2; }`,
  'google/api/httpbody.proto': `package google.api; ${ANY}
    message HttpBody { string content_type = 1; bytes data = 2; repeated google.protobuf.Any extensions = 3; }`,
  'google/type/date.proto': 'package google.type; message Date { int32 year = 1; int32 month = 2; int32 day = 3; }',
  'google/type/latlng.proto': 'package google.type; message LatLng { double latitude = 1; double longitude = 2; }',
  'google/type/money.proto': `package google.type;
    message Money { string currency_code = 1; int64 units = 2; int32 nanos = 3; }`,
  'google/type/timeofday.proto': `package google.type;
    message TimeOfDay { int32 hours = 1; int32 minutes = 2; int32 seconds = 3; int32 nanos = 4; }`,
}

/** The ones in which a name is looked for that the project's own files do not declare. */
export const SEARCHED_BUILT_INS = [
  ...Object.keys(DECLARED),
  ...['any', 'duration', 'empty', 'field_mask', 'struct', 'timestamp', 'wrappers', 'descriptor'].map(
    (name) => `google/protobuf/${name}.proto`,
  ),
]

export function isWellKnown(name: string): boolean {
  return WELL_KNOWN.test(name)
}

export function isBuiltIn(name: string): boolean {
  return isWellKnown(name) || IN_PROTOBUFJS.test(name) || Object.hasOwn(DECLARED, name)
}

/** Not for a well-known file, which has no text. */
export function builtInText(name: string): string {
  if (Object.hasOwn(DECLARED, name)) return `syntax = "proto3"; ${DECLARED[name]}`
  return readFileSync(createRequire(import.meta.url).resolve(`protobufjs/${name}`), 'utf8')
}
